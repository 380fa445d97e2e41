"""Slips in options and in tables' cells, and what `calc` may claim."""

import json
import random
from pathlib import Path

import pytest

from flowcomp.parameters import numerals as typed
from flowcomp.text import RUSSIAN, Refusal
from flowcomp_tools.cli import main
from flowcomp_tools.tanks import numerals
from flowcomp_tools.tanks.hints import Hints
from flowcomp_tools.tanks.importer import read_table

TANKER = "calc tanker --capacity 12 --density 842 --density-temp 20"
ERRORS = " --density-error 0.5 --temp-error 0.2 --density-temp-error 0.2"
TABLE = "Level, cm;Volume, m3\n0;0\n500;500,5\n1000;1001,26\n"


@pytest.mark.parametrize("slip", ["18, 5", "18 ,5", "18. 5"])
def test_a_space_beside_the_decimal_mark_does_not_make_two_temperatures(slip, capsys):
    with pytest.raises(SystemExit):
        main(f"{TANKER} --temp {slip}".split())
    assert "is part of a number" in capsys.readouterr().err


def test_calc_gives_no_verdict_on_assumed_errors(capsys):
    def said(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    line = f"{TANKER} --temp 18{ERRORS}"
    assert "would be within" in said(line) and "--capacity-error 0.4" in said(line)
    assert json.loads(said(line + " --json"))["assumed_errors"] == ["--capacity-error"]
    assert ", within" in said(line + " --capacity-error 0.4")


@pytest.mark.parametrize(("trade_level", "verdict"), [(300, ", within"), (9500, ", would be within")])
def test_calc_gives_no_verdict_below_the_lowest_level_for_trade(trade_level, verdict, tmp_path, capsys):
    (tmp_path / "t.csv").write_text(TABLE)
    line = "--gauge radar --level 9000 --temp 18 --density 842 --density-temp 20 --table-error 0.1"
    line += f" --level-error 1{ERRORS} --trade-level {trade_level}"
    assert main(["calc", "tank", "--table", str(tmp_path / "t.csv"), *line.split()]) == 0
    assert verdict in capsys.readouterr().out


def test_a_footnotes_mark_is_not_read_as_a_digit():
    with pytest.raises(Refusal, match="row 4"):
        read_table(Path("t.csv"), Hints(), TABLE.replace("1001,26", "1001,26¹").encode())


def test_a_cell_and_a_typed_number_are_never_read_differently():
    chance, both = random.Random(1), 0
    for _ in range(5000):
        text = "".join(chance.choices("0112345678,. ", k=chance.randint(1, 9))).strip()
        try:
            at_console = typed.read(text, language=RUSSIAN)
        except Refusal:
            continue
        if numerals.is_numeral(text):
            both += 1
            assert numerals.value(text, "," if "," in text else ".") == at_console, text
    assert both > 1000
