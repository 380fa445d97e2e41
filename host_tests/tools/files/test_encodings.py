from pathlib import Path

import pytest

from flowcomp_tools.errors import ToolError
from flowcomp_tools.files.userfile import decoded
from flowcomp_tools.simulator.keyboard import _as_utf8

FILE = Path("file.toml")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Дизельное топливо, 0,5 МПа", "cp1251"),
        ("АИ-95", "cp1251"),
        ("1\u00a0234,5 °C", "cp1251"),
        ("Дизельне пальне, ємність", "cp1251"),
        ("Дизельное топливо", "cp866"),
        ("Дизельное топливо", "koi8-r"),
        ("ДИЗЕЛЬНОЕ ТОПЛИВО", "cp1251"),
        ("Heizöl für Lübeck", "cp1252"),
        ("Volume, m³", "cp1252"),
        ("Dépôt à Orléans", "cp1252"),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_told(text, encoding):
    found, doubt = decoded(f"# 1\nname = {text}\n".encode(encoding), FILE)
    assert found == f"# 1\nname = {text}\n"
    assert f"{encoding.upper()} was assumed: line 2 reads" in doubt and "--encoding" in doubt


@pytest.mark.parametrize("encoding", ["cp1250", "cp1253", "cp1254", "cp1255", "cp1257", "gbk", "cp850"])
def test_no_code_page_passes_in_silence_and_the_option_settles_it(encoding):
    text = "Łódź Πετρέλαιο Yakıt דלק Šķidrums 柴油 Ölpreis".encode(encoding, "ignore").decode(encoding)
    assert "--encoding" in decoded(text.encode(encoding), FILE)[1]
    assert decoded(text.encode(encoding), FILE, encoding) == (text, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_unicode_is_in_no_doubt(encoding):
    assert decoded("name = Мазут".encode(encoding), FILE) == ("name = Мазут", None)


def test_a_wrong_option_is_refused():
    with pytest.raises(ToolError, match="not text in UTF-8"):
        decoded("Мазут".encode("cp1251"), FILE, "utf-8")


@pytest.mark.parametrize(
    "command", ["backup diff", "backup import", "verify", "report {}", "calc prove", "sim --scenario"]
)
def test_every_reader_tells_its_guess_and_takes_the_option(cli, tmp_path, command):
    path = tmp_path / "typed.toml"
    path.write_text('"Łódź" = 1', "cp1250")
    words = [*command.format(path).split(), path]
    assert "was assumed" in cli(*words)[2]
    assert "was assumed" not in cli(*words, "--encoding", "cp1250")[2]
    assert "not text in ASCII" in cli(*words, "--encoding", "ascii")[2]


def test_a_script_for_the_simulator():
    chunks = iter(["set product1.name Мазут\n".encode("cp866"), b""])
    assert _as_utf8(lambda: next(chunks), "cp866")().decode() == "set product1.name Мазут\n"
