import random
import traceback

import pytest

from flowcomp.console import catalog
from flowcomp.metering import totals
from host_tests.support.rig import ONE_LINE, Rig


@pytest.fixture
def rig():
    return Rig().configure(ONE_LINE)


def typed(rig, data):
    rig.board.console.feed(data)
    return rig.send()


def commands():
    return [command for module, _ in catalog.rows() for command in catalog.commands_of(module)]


@pytest.mark.parametrize("ending", [b"\r", b"\n", b"\r\n", b"\r\0"])
def test_each_line_ending_ends_one_line(rig, ending):
    assert typed(rig, (b"clock" + ending) * 3).count("metrologist> ") == 3


def test_backspace_arrows_and_cyrillic(rig):
    rig.board.seal_open = True
    typed(rig, "\ufeffset\tproduct1.name Бензим\x7fн\x1b[A\x1bOP\x1b[15~ АИ-95x\x08\r".encode())
    typed(rig, b"nonsense\x15apply yes\r")
    assert "product1.name = Бензин АИ-95\n" in rig.do("get")


@pytest.mark.parametrize(
    "line",
    [
        b"set line1.temp 1" + b"0" * 600,
        b"set line1.temp 2\x015",
        "set line1.temp 2ж".encode("cp1251"),
        b"set line1.temp 2\xed\xa0\x80",
        b"set line1.temp 2\xc2\x9b",
        "set line1.temp 2\u202e".encode(),
    ],
)
def test_a_spoilt_line_is_refused_whole_and_stops_a_pasted_apply(rig, line):
    said = typed(rig, b"set line1.pressure 1\r" + line + b"\rapply yes\r")
    assert "! The line is ignored" in said
    assert "! Not applied" in said
    assert "\x9b" not in said
    assert "pressure" not in rig.do("get")


def test_a_refused_edit_stops_a_pasted_apply_until_it_is_corrected(rig):
    causes = rig.refused("set line1.pressure 1", "set line1.temp 163,2", "apply yes")
    assert "line1.temp: '163,2' is not allowed here. Allowed: -50…150." in causes
    assert "these edits were refused: 'line1.temp'" in causes
    assert "Applied: 2 changed" in rig.do("set line1.temp = 16,32", "apply yes")


def test_edits_are_reviewed_and_can_be_declined(rig):
    said = rig.do("set line1.temp 30", "apply", "no")
    assert "25 → 30 °C" in said
    assert "line1.temp = 25" in rig.do("discard", "get")


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        (["line2.meter volume"], "line2: set k_factor"),
        (["line1.temp_loop 3"], "loop 3, which has no range"),
        (
            ["loop1.at_4ma 0", "loop1.at_20ma 9", "line1.temp_loop 1", "line1.pressure_loop 1"],
            "different quantities",
        ),
        (["line1.density densitometer"], "densitometer.signal is off"),
        (["product1.group lubes"], "product1: Density 715.4 kg/m³"),
        (["product2.group crude"], "product2: a product needs a name"),
        (["line1.curve 1:1 2:1", "line1.meter_factor 1.01"], "takes the place of meter_factor"),
        (["line1.curve 2:1 1:1"], "flow rising"),
        (["line1.k_factor 1000.0000001"], "more than 6 decimal places"),
        (["line1.k_facter 5"], "no parameter 'line1.k_facter'"),
    ],
)
def test_edits_that_do_not_go_together_change_nothing(rig, edits, cause):
    before = rig.do("get")
    rig.board.seal_open = True
    assert cause in rig.refused("set station.name X", *["set " + edit for edit in edits], "apply yes")
    rig.do("discard")
    assert rig.do("get") == before


def test_the_guided_set_up_leads_to_a_first_ticket_in_russian():
    rig = Rig(time=None)
    rig.board.seal_open = True
    said = rig.do(
        "setup", "ru", *["пароль-1"] * 2, "", "31.03.2026 14:05", "Эстакада", "", "1000", "", "25", *[""] * 3
    )
    assert "Коэффициент преобразования, имп/м³ или имп/т (1…100000000)\nline1.k_factor [none]: " in said
    assert "Применено" in rig.do("нет", "Бензин", "", "", "", "715,4", "15", "", "да")
    rig.board.seal_open = False
    rig.power_cycle()
    rig.do("login metrologist", "пароль-1", "batch start")
    rig.plant.lines[0].add_pulses(150_000)
    assert "Масса брутто                    105920 кг" in rig.do("batch end")


def test_the_guided_set_up_covers_transmitters(rig):
    rig.board.seal_open = True
    line = ["", "", "1", "-50", "150", "2", "0", "4", "densitometer"]
    densitometer = ["", "3", "700", "1000", "1", "", "", "2", "", ""]
    rig.do("setup", "", "", *line, "no", *densitometer, *[""] * 7, "yes")
    assert sorted(rig.station.loops) == [1, 2, 3]
    assert rig.station.densitometer


def test_a_batch_by_numbers_alone_with_a_login_on_the_way(rig):
    said = rig.do("logout", "menu", "2", "1", "operator", "oper-secret", "")
    assert "a batch of Petrol has started" in said
    rig.plant.lines[0].add_pulses(150_000)
    assert "105920 kg" in rig.do("2")
    assert rig.do("0", "0").endswith("operator> ")


def test_a_parameter_by_numbers_alone(rig):
    rig.board.seal_open = True
    said = rig.send("edit", "2", "1", "2", "abc", "1234,5", "0", "0", "yes")
    assert "K-factor, pulses per m³ or t (1…100000000)\nline1.k_factor [1000]: abc\n! line1.k_factor:" in said
    assert "line1.k_factor = 1234.5" in rig.do("get")


def test_every_command_is_in_the_catalog_and_has_help_in_both_languages(rig):
    english = rig.do("help")
    russian = rig.do("language ru", "help")
    for command in commands():
        assert catalog.find(command.name)[0] is command
        if command.name not in ("menu", "help"):
            assert command.summary.english in english
            assert command.summary.russian in russian
        assert command.usage in rig.do("help " + command.name)


def test_watch_shows_live_values_until_a_key(rig):
    rig.plant.lines[0].flow = 100
    rig.board.console.feed(b"watch\r\n")
    rig.run(5)
    said = typed(rig, b"\r")
    assert said.count("100.000 m³/h, 70.614 t/h; 25.00 °C") >= 4
    assert said.endswith("metrologist> ")


@pytest.mark.parametrize("key", [b"\x03", b"\x04"])
def test_ctrl_c_and_ctrl_d_only_cancel(rig, key):
    rig.do("edit line1")
    assert typed(rig, b"1" + key).endswith("Cancelled.\nmetrologist> ")


def test_a_terminal_that_stops_reading_disturbs_nothing_and_loses_nothing(rig):
    expected = rig.do("help")
    rig.plant.lines[0].flow = 360
    rig.board.console.accepting = False
    rig.board.console.feed(b"help\r" * 50)
    rig.run(60)
    assert len(rig.computer.console._output) < 1000
    assert rig.station.lines[0].sums[totals.PULSES] >= 5975
    assert rig.computer.overruns == 0
    rig.board.console.accepting = True
    assert rig.send() == expected * 50


def fuzz_lines(noise, count):
    words = [word for command in commands() for word in (command.name + " " + command.usage).split()]
    values = (
        "0 1 2 3 9 -1 1e17 0,5 99999999999 yes no none ru en hours line1 line1.temp product1.density {} % = ж"
    )
    values = [*values.split(), "operator", "2026-01-01 10:00", "x" * 90]
    for _ in range(count):
        kind = noise.random()
        if kind < 0.1:
            yield noise.randbytes(noise.randrange(40)) + b"\r"
        elif kind < 0.5:
            yield (noise.choice([*values, "", ""]) + "\r").encode()
        else:
            parts = [noise.choice(commands()).name]
            for _ in range(noise.randrange(4)):
                name = noise.choice(words).strip("[]…") + "=" if noise.random() < 0.2 else ""
                parts.append(name + noise.choice(values))
            yield (" ".join(parts) + "\r").encode()


def test_a_fuzzed_console_changes_nothing_without_a_login(rig):
    rig.do("batch start", "batch end", "batch start", "ident", "logout")
    rig.run(1)

    def protected():
        files = rig.board.files.contents
        kept = {name: bytes(files[name]) for name in files if not name.startswith(("state", "alarms"))}
        return kept, rig.station.lines[0].section(), rig.board.clock._offset_ms, rig.computer.console.user

    before = protected()
    for line in fuzz_lines(random.Random(3), 1500):
        rig.board.console.feed(line)
        rig.run(0.2)
    assert "\x1b" not in typed(rig, b"\x03")
    assert protected() == before


def test_a_fuzzed_console_never_crashes_for_a_metrologist(rig):
    rig.board.seal_open = True
    rig.board.restart = lambda service: None
    rig.plant.lines[0].flow = 100
    for count, line in enumerate(fuzz_lines(random.Random(4), 3000)):
        rig.computer.console.log_in("metrologist", 2)
        if count % 500 == 0:  # whatever chance types, there are tickets for it to meet
            typed(rig, b"\x03batch start 1\rbatch end 1\r")
        rig.board.console.feed(line)
        rig.run(0.1)
    assert len(rig.tickets()) > 3
    assert "intact" in typed(rig, b"\x03language en\rverify\r")


def test_going_back_in_the_editor_takes_no_stack(rig):
    said = rig.send("edit", *["2", "0"] * 1100, "0")  # more than even CPython could nest
    assert "has stopped" not in said
    assert said.endswith("> ")


@pytest.mark.parametrize(
    ("instrument", "water_by", "instrument_ru", "water_ru"),
    [
        ("meter", "mass", "плотномер", "по массе"),
        ("hydrometer15", "volume", "ареометр 15 °C", "по объёму"),
        ("hydrometer20", "mass", "ареометр 20 °C", "по массе"),
    ],
)
def test_laboratory_values_are_told_in_the_consoles_language(
    rig, instrument, water_by, instrument_ru, water_ru
):
    lab = f"lab 1 density=845 temp=20 instrument={instrument} water=0.5 water_by={water_by}"
    assert f"({instrument}); water 0.5 % by {water_by}," in rig.do(lab)
    rig.do("language ru")
    for command in (lab, "products"):
        assert f"({instrument_ru}); вода 0.5 % {water_ru}," in rig.do(command)


@pytest.mark.parametrize("before", [(), ("menu", "2")], ids=["prompt", "menu"])
def test_a_change_is_made_from_the_stacks_foot_wherever_it_is_typed(rig, monkeypatch, before):
    from flowcomp.metering import changes

    callers, checked = [], changes.checked

    def spy(*args):
        callers.extend(frame.name for frame in traceback.extract_stack())
        return checked(*args)

    monkeypatch.setattr(changes, "checked", spy)
    assert "Applied: 1" in rig.do(*before, "lab 1 water=0.5 confirm=yes")
    assert callers[callers.index("_advance") :] == ["_advance", "attempt", "apply", "spy"]
