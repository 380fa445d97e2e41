"""Recomputes a batch's ticket from its recorded values. docs/verification.md derives the tolerances."""

from collections.abc import Iterator

from flowcomp.fixed import Fixed
from flowcomp.metering import flags
from flowcomp.metrology import net
from flowcomp.metrology.linear import linear_liquid
from flowcomp.metrology.liquid import Liquid
from flowcomp.metrology.reduction import from_observed
from flowcomp.text import Refusal
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.verify.comparing import STEADY, Comparer
from flowcomp_tools.verify.findings import Finding

# A formula applied to averages is not the average of its results. By the source of density: what usual
# variation hides, and more than any variation within the methods' range can hide.
LAB, _LAB_EXTREME = Fixed("0.0002"), Fixed("0.01")
LIVE, _LIVE_EXTREME = Fixed("0.0005"), Fixed("0.1")
_STORED = Fixed("0.000001")  # the places to which factors and densities are stored
# Registers drop their remainder, and a mass meter's volume is counted in whole millilitres.
_VOLUME = Fixed("0.000003")
_MASS = Fixed("0.005")

_CHANGED = flags.PARAMETERS_CHANGED | flags.SUSPECT
_KEPT_BY_A_REVISION = ("line", "started", "ended", "product", "opening", "pulses")
_REVISABLE = {"temp": flags.TEMP, "pressure": flags.PRESSURE}  # if the revision says so
_REDUCED_FROM = ("density", "density_temp", "density_pressure", *_REVISABLE)


def check_batch(ticket: Values, earlier: list[Values]) -> Iterator[Finding]:
    """`earlier` is what the file has of the original and its revisions before this one."""
    compare = Comparer(ticket)
    _check_meter(ticket, compare)
    if earlier:
        _check_revision(ticket, earlier, compare)
    unreduced = [condition for condition in ticket["conditions"] if condition["name"] == "unreduced"]
    mass = ticket["mass"] - sum((condition["mass"] for condition in unreduced), Fixed(0))
    if ticket["reduced"] != ticket["gross"] and not unreduced:
        compare.near("reduced", ticket["gross"], Fixed(0), Fixed(0))
    if any(condition["gross"] or condition["mass"] for condition in unreduced):
        compare.unconfirmed("a part of its flow was counted without conditions, and is not recomputed.")
        if ticket["revises"]:
            return compare.findings()
    if ticket["density_base"] is None:
        compare.near("mass", ticket["mass"] - mass, Fixed(0), _MASS)
        return compare.findings()
    # These hold for averages however the conditions varied. A revision rounds its CTPL once more.
    exact = STEADY if ticket["revises"] else _STORED
    compare.near("standard", ticket["reduced"] * ticket["ctpl"], exact, _VOLUME)
    compare.near("mass", ticket["mass"] - mass + ticket["standard"] * ticket["density_base"], exact, _MASS)
    reduced_again = bool(earlier) and any(ticket[name] != earlier[-1][name] for name in _REDUCED_FROM)
    _check_reduction(ticket, mass, reduced_again, compare)
    _check_net(ticket, mass, compare)
    return compare.findings()


def _check_meter(ticket: Values, compare: Comparer) -> None:
    quantity = ticket["pulses"] * ticket["meter_factor"] / ticket["k_factor"]
    doubt = "the parameters were in doubt" if ticket["marks"] & flags.SUSPECT else None
    if ticket["meter"] == "mass":
        compare.near("mass", 1000 * quantity, _STORED, _MASS, doubt)
    else:
        compare.near("gross", quantity, _STORED, _VOLUME, doubt)


def _check_revision(ticket: Values, earlier: list[Values], compare: Comparer) -> None:
    before = earlier[-1]
    unrevised = [name for name, bit in _REVISABLE.items() if not (ticket["revised"] or 0) & bit]
    for name in (*_KEPT_BY_A_REVISION, *unrevised):
        if ticket[name] != before[name]:
            compare.wrong(f"as a revision it must keep '{name}' of ticket {before['number']}.")
    original = before["mass"] if before["original_mass"] is None else before["original_mass"]
    compare.near("original_mass", original, Fixed(0), Fixed(0))


def _liquid(ticket: Values) -> Liquid:
    sample = [ticket[name].scaled(6) for name in ("density", "density_temp", "density_pressure")]
    if ticket["method"].startswith("gost"):
        beta, gamma = ((ticket[name] or Fixed(0)).scaled(9) for name in ("beta", "gamma"))
        return linear_liquid(ticket["method"], sample[0], sample[1], sample[2], beta, gamma)
    return from_observed(ticket["method"], ticket["group"], *sample)


def _check_reduction(ticket: Values, mass: Fixed, reduced_again: bool, compare: Comparer) -> None:
    """A revision with new conditions is worked out from the averages, so for it they are exact."""
    changed = bool(ticket["marks"] & _CHANGED) and not reduced_again
    one_sample = ticket["density_source"] != "densitometer" and not changed
    steady = reduced_again or (one_sample and ticket["entered"] == flags.TEMP | flags.PRESSURE)
    try:
        liquid = _liquid(ticket)
        correction = liquid.at(ticket["temp"].scaled(6), ticket["pressure"].scaled(6))
    except Refusal as refusal:
        say = compare.wrong if steady else compare.unconfirmed
        say(f"its average conditions cannot be reduced: {refusal}")
        return

    cpl = Fixed.from_scaled(correction.cpl, 12)
    # The part that pressure plays can move with temperature, and by no more than its own size.
    usual, extreme = (
        (LAB, _LAB_EXTREME + max(cpl, ticket["cpl"]) - 1) if one_sample else (LIVE, _LIVE_EXTREME)
    )

    def near(name: str, expected: Fixed, slack: Fixed, exact: bool) -> None:
        if exact:
            compare.near(name, expected, STEADY, slack)
        elif changed:
            compare.near(name, expected, usual, slack, "parameters changed during the batch")
        elif compare.near(name, expected, extreme, slack):
            compare.near(name, expected, usual, slack, "conditions may have varied widely")

    base, reduced = ticket["base"], ticket["reduced"]
    unreduced = ticket["mass"] - mass
    near("mass", unreduced + reduced * Fixed.from_scaled(correction.mass_density(base), 11), _MASS, steady)
    for each in dict.fromkeys(("15", "20", base)):
        near("v" + each.lower(), reduced * Fixed.from_scaled(correction.rounded(each), 5), _VOLUME, steady)
    near("ctl", Fixed.from_scaled(correction.ctl(base), 12), Fixed(0), steady)
    near("cpl", cpl, Fixed(0), steady)
    slack = _MASS / max(ticket["standard"], _STORED)  # a batch may be less than one step of its register
    near("density_base", Fixed.from_scaled(liquid.density(base), 6), slack, one_sample)


def _check_net(ticket: Values, mass: Fixed, compare: Comparer) -> None:
    """Water is recorded as a share of the whole mass; the rest applies to the part that was reduced."""
    salts = (
        net.salts_by_mass(ticket["salts"], ticket["density_base"] * ticket["ctpl"]) if ticket["salts"] else 0
    )
    dry = net.net_mass(ticket["mass"], ticket["water"] or Fixed(0))
    expected = dry - mass * (salts + ticket["impurities"]) / 100
    doubt = "parameters changed during the batch" if ticket["marks"] & _CHANGED else None
    compare.near("net", expected, STEADY, _MASS, doubt)
