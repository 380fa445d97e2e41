import io

import pytest

from flowcomp.dates import to_seconds
from flowcomp.fixed import Fixed
from flowcomp_tools.errors import ToolError
from flowcomp_tools.simulator import player, scenario
from flowcomp_tools.simulator.durations import duration_ms
from flowcomp_tools.simulator.screen import Screen

# A sample of format 1, which every later version must play.
FORMAT_1 = """\
format = 1
title = "Проверка"
start = 2026-03-31 23:59:00
fram = false
plant = { group = "crude", density15 = 860.5 }
loop1 = { source = "line1.temp", low = 0, high = 100 }

[[step]]
at = 00:00:10
note = "Разгон"
ramp = "20 s"
line1.flow = 3600

[[step]]
after = 30
line1.flow = 0
loop1.fault = "open"
board.seal = "open"
power_cut = "1 min"
console = ["", "clock"]
expect = "2026-04-01 00:00:4"

[[step]]
console = "batch start"
refused = true
expect = "needs an operator"
"""


@pytest.fixture
def play(tmp_path):
    def run(text, encoding="utf-8"):
        path = tmp_path / "my.toml"
        path.write_bytes(text.encode(encoding))
        shown = io.StringIO()
        return player.play(scenario.load(str(path)), Screen(shown)), shown.getvalue()

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_format_1_plays_however_it_was_saved(play, encoding):
    device, shown = play(FORMAT_1.replace("\n", "\r\n"), encoding)
    board = device.board
    assert board.plant.lines[0].true_volume == pytest.approx(10 + 10)
    assert board.plant.lines[0].true_mass == pytest.approx(20 * 860.5)
    assert (board.fram, board.seal_open, board.current_na(0)) == (None, True, 0)
    assert board.clock.read() == to_seconds(2026, 4, 1, 0, 0, 40)
    assert "[sim] Проверка\n" in shown
    assert "[sim] 00:00:10 Разгон\n" in shown


@pytest.mark.parametrize(
    ("value", "ms"),
    [
        (90, 90_000),
        (Fixed("0.25"), 250),
        ("1,5 h", 5_400_000),
        ("1h30min", 5_400_000),
        (" 2 D 5 S ", 172_805_000),
        ("250 ms", 250),
        ("36:00:01", 129_601_000),
    ],
)
def test_lengths_of_time(value, ms):
    assert duration_ms(value, "") == ms


@pytest.mark.parametrize(
    "value", ["", "1:30", "1 h 30", "1 00 s", "-5", "soon", "401 d", "9" * 999, True, []]
)
def test_what_is_not_a_length_of_time(value):
    with pytest.raises(ToolError):
        duration_ms(value, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("line1.flow = ", "not valid TOML"),
        ("titel = 'x'", "Did you mean 'title'?"),
        ("[line4]\nflow = 1", "unknown key 'line4'"),
        ("line1 = 5", "line1 needs a setting"),
        ("line1.flw = 5", "Did you mean 'flow'?"),
        ("line1.flow = -5", "line1.flow cannot be '-5'. Give a number from 0 to 100000."),
        ("line1.flow = true", "line1.flow cannot be"),
        ("line1.flow = nan", "not valid TOML"),
        ("line1.mass_meter = 1", "Give true or false"),
        ("line1.curve = [[5, 0], [5, 1]]", "the first numbers rising"),
        ("line1.in_series_with = 1", "a line with a flow of its own"),
        ("line1.in_series_with = 1.5", "a line's number from 1 to 3"),
        ("plant.group = 'water'", '"crude" or "lubes" or "products"'),
        ("plant = { group = 'lubes', density15 = 750 }", "needs a density15 of 802 or more"),
        ("loop1.fault = 'open'", "loop1 needs a source"),
        ("loop1 = { source = 'line1.tmp', low = 0, high = 1 }", "loop1.source cannot be 'line1.tmp'"),
        ("loop1 = { source = 'line1.valve', low = 0, high = 1 }", "loop1.source cannot be"),
        ("loop1 = { source = 'line1.period_ms', low = 0, high = 1 }", "loop1.source cannot be"),
        ("loop1 = { source = 'line1.stop_after', low = 0, high = 1 }\nline1.stop_after = 1", "cannot be"),
        ("start = 1999-01-01 00:00:00", "start: '1999-01-01 00:00:00' is not a date and time"),
        ("fram = 'no'", "fram must be true or false"),
        ("[step]\nat = 1", "in double brackets"),
        ("[[step]]\nat = 60\n[[step]]\nat = 30", "step 2: at = 00:00:30 is past"),
        ("[[step]]\nat = 1\nafter = 1", "only one of at, after and until"),
        ("[[step]]\nramp = 5", "ramp needs a number to change"),
        ("[[step]]\nramp = 5\nline1.density15 = 800", "line1.density15 cannot ramp"),
        ("[[step]]\nrefused = true", "refused needs console"),
        ("[[step]]\nconsole = 5", "console must be text"),
        ('[[step]]\nnote = "\\u001b[2J"', "control character"),
    ],
)
def test_a_bad_file_is_refused_before_anything_runs(cli, tmp_path, text, message):
    path = tmp_path / "bad.toml"
    path.write_text("format = 1\n" + text, "utf-8")
    code, out, err = cli("sim", "--scenario", path, "--state", tmp_path / "state")
    assert (code, out, (tmp_path / "state").exists()) == (1, "", False)
    assert str(path) in err
    assert message in err


@pytest.mark.parametrize(("text", "message"), [("", "format = 1"), ("format = 2", "Install a newer")])
def test_the_format_is_required(play, text, message):
    with pytest.raises(ToolError, match=message):
        play(text)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (
            "console = ['ident', 'batch start']",
            "step 1: console line 2: the device refused: This needs an op",
        ),
        ("console = 'ident'\nrefused = true", "step 1: the device refused nothing"),
        ("console = 'ident'\nexpect = 'TICKET'", "step 1: the device's answer lacks 'TICKET'"),
        ("until = 'TICKET'\nwithin = 5", "step 1: the device did not print 'TICKET' within 00:00:05"),
    ],
)
def test_a_scenario_stops_where_the_device_disagrees(play, step, message):
    with pytest.raises(ToolError, match=message):
        play("format = 1\n[[step]]\n" + step)


def test_steps_go_on_beside_a_command_that_keeps_running(play):
    steps = """
[[step]]
console = "watch"
[[step]]
line1.flow = 360
[[step]]
until = "360.000 m³/h"
within = 3
line1.flow = 0
"""
    device, _ = play(scenario.shipped()["demo"].read_text("utf-8") + steps)
    assert 150 < device.board.plant.lines[0].true_volume < 150.3
    assert device.is_idle()


def test_an_unknown_name_gets_the_shipped_ones(cli):
    code, _, err = cli("sim", "--scenario", "presets")
    assert code == 1
    assert "preset, " in err


def test_every_shipped_scenario_is_listed_and_in_the_manual(cli, pytestconfig):
    code, out, _ = cli("sim", "--list")
    manual = (pytestconfig.rootpath / "docs/simulator.md").read_text("utf-8")
    names = [row.split()[0] for row in out.splitlines()]
    assert code == 0
    assert {"demo", "preset", "station-day"} <= set(names)
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_the_demo_ends_in_the_ticket_of_example_a2(cli):
    code, out, err = cli("demo")
    rows = [" ".join(row.split()) for row in out.splitlines()]
    assert (code, err) == (0, "")
    assert {"Pulses 150000", "Volume at 15 °C 148.058 m³"} <= set(rows)
    assert rows[-2] == "Mass 105920 kg"
