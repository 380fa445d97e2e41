"""Numbers, words and questions as people type them."""

import random
import re

import pytest

from flowcomp.console import catalog
from flowcomp.fixed import Fixed
from flowcomp.parameters import draft, numerals
from flowcomp.parameters.kinds import Number
from flowcomp.parameters.units import CELSIUS, DENSITY, KG
from flowcomp.text import Refusal, render
from host_tests.support.rig import ONE_LINE, PASSWORDS, Rig
from host_tests.support.tank_rig import TANK, load_table

STATION = ONE_LINE | TANK | {"product1.name": "Petrol", "tank1.reference_height": 12000}


def station(parameters=None):
    rig = Rig().configure(STATION | (parameters or {}))
    load_table(rig)
    return rig


@pytest.mark.parametrize(
    ("text", "low", "high", "unit", "language", "value"),
    [
        ("845,2", 470, 1210, DENSITY, "en", "845.2"),
        ("845,200", 470, 1210, DENSITY, "en", "845.2"),
        ("1,050", 470, 1210, DENSITY, "en", "1050"),
        ("0,125", 0, 1000, "", "en", "0.125"),
        ("24,100", 0, 10**6, KG, "ru", "24.1"),
        ("1,234,567.5", 0, 10**9, KG, "en", "1234567.5"),
        ("24 100", 0, 10**6, KG, "en", "24100"),
        ("1\xa0024\u202f100,5 кг", 0, 10**9, KG, "en", "1024100.5"),
        ("845.2 kg/m3", 470, 1210, DENSITY, "ru", "845.2"),
        ("845,2кг/м³", 470, 1210, DENSITY, "ru", "845.2"),
        ("−18,5 °С", -50, 150, CELSIUS, "ru", "-18.5"),
        ("1.234.567,5", 0, 10**9, KG, "en", "1234567.5"),
        ("24'100", 0, 10**6, KG, "en", "24100"),
        ("24.100", 0, 10**6, KG, "ru", "24.1"),
        ("0,0", 0, 1, "", "en", "0"),
        ("1.12e-5", 0, 1, "", "en", "0.0000112"),
    ],
)
def test_what_has_one_reading(text, low, high, unit, language, value):
    assert numerals.read(text, low, high, unit, language) == Fixed(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("845, 2", "not one number"),
        ("845 ,2", "not one number"),
        ("24 10", "not one number"),
        ("24,100", "may be 24.1 or 24100"),
        ("24,100 kg", "may be 24.1 or 24100"),
        ("24 t", "the unit here is kg"),
        ("1,2,3", "not a number"),
        ("24 kg 5", "not a number"),
    ],
)
def test_what_has_none_or_two(text, cause):
    with pytest.raises(Refusal, match=cause):
        numerals.read(text, 0, 10**6, KG)


def slips(value, unit):
    """Each way to mistype the number, or to type it as on paper. All of them mean `value`."""
    whole, _, fraction = value.partition(".")
    tail = "." + fraction if fraction else ""
    found = [f"{value} {unit}", f"{value}{unit}"] if unit else []
    if fraction:
        found += [whole + mark + fraction for mark in (",", ", ", " ,", ". ", ",,")]
    if len(whole.lstrip("-")) > 3:
        found += [f"{int(whole):,}".replace(",", mark) + tail for mark in (" ", ",", ", ", "\xa0")]
    return found


UNITS = {
    name: unit
    for unit, names in {
        "mm": "level ullage height water_level above_mark neck",
        "°C": "temp density_temp air line_temp",
        "kg/m3": "density",
        "MPa": "pressure line_pressure",
        "%": "water water_volume impurities capacity_error",
        "mg/dm3": "salts",
        "m3": "capacity volume standard",
        "kg": "mass gross tare scale_error tare_error",
        "min": "settled",
    }.items()
    for name in names.split()
}
READINGS = "level=5120.5 temp=18.5 density=945.2 density_temp=20.5"
GAUGING = READINGS + " height=12000 air=5.5 settled=1200 water_level=120.5"
SHARES = " water=0.5 impurities=0.05 salts=1200"
# What must come first, and the command.
LINES = [
    ("", "batch start mass=10000"),
    ("", "batch start volume=12.5"),
    ("", "batch start standard=1200.5"),
    ("", "lab product=1 density=745.2 temp=18.5 pressure=0.25" + SHARES),
    (
        "batch",
        "recalc ticket=1 density=715.2 temp=18.5 pressure=0.25 line_temp=22.5 line_pressure=0.5" + SHARES,
    ),
    ("", "tank gauge tank=1 " + GAUGING + SHARES),
    ("", "tank gauge tank=1 ullage=6120.5 temp=18.5 density=945.2 density_temp=20.5"),
    ("", "tank open tank=1 " + GAUGING),
    ("tank open 1 1000 20 945 20", "tank close tank=1 " + GAUGING + SHARES),
    ("", "tank inventory tank=1 " + GAUGING + SHARES),
    ("tank inventory 1 5100 20 945 20", "recalc ticket=1 " + READINGS),
    ("", "table check tank=1 level=5120.5"),
    (
        "",
        "tanker vehicle=A1 product=1 capacity=20.5 temp=18.5 density=745.2 density_temp=20.5"
        " above_mark=-12.5 neck=1000 capacity_error=0.35",
    ),
    ("", "weigh vehicle=A1 product=1 gross=84300 tare=24100 scale_error=50.5 tare_error=20.5"),
    ("weigh A1 1 84000 24000 50", "recalc ticket=1 gross=84300 tare=24100 scale_error=50.5 tare_error=20.5"),
]


class Trial:
    """Types a line on the same device again and again, and gives what it came to."""

    def __init__(self, before):
        self.rig = station({"line1.valve": "on"} if before != "batch" else None)
        self.before = before
        if before == "batch":
            self.rig.do("batch start")
            self.rig.plant.lines[0].add_pulses(150_000)
        self.rig.do("batch end" if before == "batch" else "" if before.startswith("tank open") else before)

    def outcome(self, *lines):
        rig = self.rig
        if self.before.startswith("tank open"):
            rig.send("tank cancel 1", self.before)
        said = rig.send(*lines)
        rig.board.console.feed(b"\x03")
        rig.run(0.1)
        rig.send("")
        if "\n! " in said or "(yes/no): " in said.rpartition("\n")[2]:
            return None
        line = rig.station.lines[0]
        preset = line.batch and line.batch.preset
        rig.send("batch end" if line.batch else "", "" if self.before else "tank cancel 1")
        rows = said[said.rindex(lines[-1].replace("\xa0", " ") + "\n") :].split("\n")[1:]
        varies = r"TICKET|\d\d:\d\d|Applied|product1\."
        return preset, [row for row in rows if not re.search(varies, row)]


def by_name(values):
    return [f"{name}={value}" for name, value in values.items()]


def in_order(command, values):
    """The same line without the names, as far as its arguments follow the usage."""
    names = [word.strip("[]…") for word in command.usage.split()]
    count = next((at for at, name in enumerate(names) if name not in values), len(names))
    return [values[name] for name in names[:count]] + [
        f"{name}={value}" for name, value in values.items() if name not in names[:count]
    ]


@pytest.mark.parametrize(("before", "line"), LINES, ids=[" ".join(line.split()[:3]) for _, line in LINES])
def test_a_slip_in_any_number_is_refused_shown_back_or_read_as_meant(before, line):
    chance, trial = random.Random(line), Trial(before)
    command, rest = catalog.find(line)
    values = dict(word.split("=") for word in rest.split())
    understood = 0
    for name in sorted(values.keys() & UNITS.keys()):
        every = slips(values[name], UNITS[name])
        # Where the line ends at the slip, the stray half of a number finds a free argument to become.
        for given in (values, dict(list(values.items())[: list(values).index(name) + 1])):
            meant = trial.outcome(" ".join([command.name, *by_name(given)]))
            assert meant or given is not values
            for slip in every[:1] + chance.sample(every[1:], min(4, len(every) - 1)):
                for words in (by_name(given | {name: slip}), in_order(command, given | {name: slip})):
                    outcome = trial.outcome(" ".join([command.name, *words]))
                    assert outcome in (None, meant), words
                    understood += outcome is not None
    assert understood


def test_those_lines_have_every_quantity_of_every_command():
    tried = {
        (catalog.find(line)[0].name, word.partition("=")[0]) for _, line in LINES for word in line.split()
    }
    commands = [command for module, _ in catalog.rows() for command in catalog.commands_of(module)]
    taken = {(each.name, word.strip("[]…")) for each in commands for word in each.usage.split()}
    untried = {name for command, name in taken - tried if name in UNITS}
    assert untried - {name for _, name in tried} == {"water_volume"}  # it is `water` under another standard
    assert {command for command, name in taken if name in UNITS} - {"initial"} <= {each for each, _ in tried}


def test_a_slip_in_an_answer_is_asked_again_or_read_as_meant():
    rig = station()
    answers = ["1", "0.5", "0.05", "1200", "5120.5", "", "", "18.5", "945.2", "20.5", ""]
    units = ["", "%", "%", "mg/dm³", "mm", "", "", "°C", "kg/m³", "°C", ""]

    meant = re.findall(r"(?:Mass|Net mass) +\d+ kg", rig.do("menu", "6", "2", *answers, "0", "0"))
    assert len(meant) == 2
    for at, (answer, unit) in enumerate(zip(answers, units, strict=True)):
        for slip in slips(answer, unit) if unit else ():
            refused = "\n! " in rig.send("menu", "6", "2", *answers[:at], slip)
            said = rig.send(*answers[at + (not refused) :], "0", "0")
            assert re.findall(r"(?:Mass|Net mass) +\d+ kg", said) == meant, slip


def test_a_slip_in_any_parameter_is_refused_or_read_as_meant():
    chance, read = random.Random(1), 0
    for section, index in draft.places():
        for field in draft.fields(section, index) if index == 0 else ():
            if not isinstance(field.parameter, Number):
                continue
            low, high = map(Fixed, field.parameter.span.split())
            value = str(
                (low + (high - low) * chance.randrange(1, 99) / 100).rounded(min(field.parameter.places, 4))
            )
            for slip in slips(value, render(field.parameter.unit, "en").split(" or ")[0]):
                try:
                    stored = field.parse(slip)
                except Refusal:
                    continue
                assert stored == field.parse(value), (field.name, slip)
                read += 1
    assert read > 200


def test_a_comma_is_refused_in_english_only_where_it_has_two_readings():
    rig = station({"line1.valve": "on"})
    assert "may be 10 or 10000" in rig.refused("batch start mass=10,000")
    assert "may be 24.1 or 24100" in rig.refused("weigh A1 1 gross=84300 tare=24,100 scale_error=50")
    assert "one number or two" in rig.refused("lab 1 density=845 2")
    assert "845.2 kg/m³" in rig.do("lab 1 density=845,200 temp=20")
    assert re.search(r"Тара +24.1 ±1", rig.do("language ru", "weigh A1 1 843 24,100 1"))


def test_a_ticket_far_outside_its_limit_is_confirmed_first():
    rig = station()
    assert "60 kg ±235.7 % looks like a slip" in rig.do("weigh A1 1 24160 24100 100", "no")
    assert not rig.tickets()
    rig.do("weigh A1 1 24160 24100 100", "yes", "weigh A1 1 24160 24100 100 confirm=yes")
    assert len(rig.tickets()) == 2


def test_a_question_explains_itself_goes_back_and_cancels():
    rig = station()
    said = rig.do("menu", "6", "2", "1", "", "", "", "?")
    assert "From the dip point" in said and "Allowed: 0…30000 mm" in said
    assert said.count("< goes back, Ctrl-C cancels") == 6  # five questions, and the help
    assert "12000" in rig.refused("15000")  # the table's top: at once, and the answers stand
    said = rig.do("4000", "", "", "<", "<", "назад", "5000", "", "", "20", "950", "20", "")
    assert "4750000 kg" in said
    assert "Cancelled" in rig.refused("2", "1", "cancel")


def test_what_is_refused_at_the_end_costs_no_answers():
    rig = station()
    assert "gross must exceed" in rig.refused("menu", "6", "9", "A1", "1", "1000", "2000", "1", "", "")
    assert "500 kg" in rig.do("<", "<", "<", "500", "1", "", "", "yes")


FIRST_PART = ["Depot", "объёмный", "1 000", "нет", "25", "", "", "лаборатория", "нет"]
PRODUCT = ["ДТ", "нефтепродукт", "", "", "840,5", "20", "ареометр 20", "да"]


def new_device():
    rig = Rig()
    rig.board.seal_open = True
    return rig


def test_setup_survives_slips_and_asks_about_the_valve_and_the_errors():
    rig = new_device()
    assert "не совпали" in rig.refused("setup", "ru", "metro-secret", "metro-secreT")
    said = rig.do("metro-secret", "metro-secret", "", "Dpeot", "<", *FIRST_PART, *PRODUCT)
    said += rig.do("да", "", "A-17", "", "0,2", "", "none", "да")
    assert "line1.valve [off]" in said and "line1.meter_error [0.15]" in said
    said = rig.do("get")
    for row in (
        "station.name = Depot",
        "valve = on",
        "meter_error = 0.15\n",
        "line1.temp_error = 0.2",
        "A-17",
    ):
        assert row in said
    assert "instrument = hydrometer20" in said and "product1.temp_error" not in said


def test_a_script_of_the_first_release_leaves_setup_by_its_next_command():
    rig = new_device()
    rig.do("setup", "ru", "metro-secret", "metro-secret", "", *FIRST_PART, *PRODUCT, "batch start")
    assert rig.station.lines[0].batch


def test_setup_offers_the_limit_of_that_kind_of_instrument():
    rig = station({"line1.meter": "mass", "tank1.route": "in-tank"})
    rig.board.seal_open = True
    said = rig.do("setup errors", *[""] * 10, "yes")
    for offer in ("line1.meter_error [0.25]", "tank1.density_error [1.5]", "tank1.temp_error [0.5]"):
        assert offer in said
    assert "tank1.density_error = 1.5\n" in rig.do("get")


def test_names_ignore_case_and_the_wrong_layout_is_named():
    rig = station()
    rig.do("user add Анна operator", "secret1", "secret1")
    assert "Logged in as Анна" in rig.do("login аННА", "secret1")
    assert "Logged in as metrologist" in rig.do("login Metrologist", PASSWORDS["metrologist"])
    assert "exists" in rig.refused("user add АННА operator", "secret1", "secret1")
    assert "'status' typed in the Russian keyboard layout" in rig.refused("ыефегы")
    assert "'operator' typed in the Russian" in rig.refused("login щзукфещк", "x")
    assert "'анна' typed in the English" in rig.refused("login fyyf", "x")
    assert "Russian keyboard layout" in rig.refused("login operator", "щзук-ыускуе")
    assert "'yes' typed in the Russian" in rig.refused("apply нуы")


def test_a_wrong_password_does_not_end_setup():
    rig = station()
    rig.board.seal_open = True
    assert "Wrong password" in rig.refused("logout", "setup errors", "metrologist", "slip")
    assert "line1.valve" in rig.do(PASSWORDS["metrologist"])


def test_answers_that_do_not_go_together_are_kept_for_another_round():
    rig = new_device()
    line = ["Depot", "volume", "1000", "1", "0", "50", "1", "", "", "lab", "no"]
    assert "same loop" in rig.refused("setup", "", "secret1", "secret1", "", *line, *PRODUCT[:-1])
    said = rig.do(*[""] * 6, "none", "", "", "no", *[""] * 7, "yes")
    assert "line1.k_factor [1000]" in said and "Applied" in said
