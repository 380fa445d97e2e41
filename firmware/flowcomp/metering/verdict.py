"""Whether a ticket may be called within its limit. Its `doubts` are stored, so these bits never change."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering import flags
from flowcomp.metrology.tank.marks import NOT_FOR_TRADE
from flowcomp.parameters.assumed import is_assumed

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.parameters.settings import Settings

# An instrument's error was assumed.
METER = const(1 << 0)
TEMP = const(1 << 1)
DENSITY = const(1 << 2)
DENSITY_TEMP = const(1 << 3)
TABLE = const(1 << 4)
LEVEL = const(1 << 5)
PRESSURE = const(1 << 6)
CAPACITY = const(1 << 7)
BALLAST = const(1 << 8)
ASSUMED = const((1 << 9) - 1)
# The errors do not cover what happened.
SUBSTITUTED = const(1 << 9)
WATER = const(1 << 10)
STALE_TEMP = const(1 << 11)
STALE_DENSITY = const(1 << 12)
COUNT = const(1 << 13)
UNFIT = const(1 << 14)

VERDICTS = (None, "within", "outside", "unjudged")


def verdict(ticket: "dict[str, Any]", of: str = "mass") -> "str | None":
    """One of VERDICTS, for "mass", "volume" or "net". A ticket that recorded no doubts stays as issued."""
    limit = ticket.get(of + "_error")
    if limit is None:
        return None
    if ticket.get("warnings", 0) & NOT_FOR_TRADE:
        return "unjudged"
    if not ticket.get(of + "_within", limit <= ticket[of + "_permitted"]):
        return "outside"
    doubts = ticket.get("doubts") or 0
    return "unjudged" if (doubts if of == "net" else doubts & ~(BALLAST | WATER)) else "within"


def of_errors(settings: "Settings", section: str, index: int, *errors: tuple[str, int]) -> int:
    """The bits of those that are assumed. Each error is a parameter's name without `_error`, and its bit."""
    doubts = 0
    for name, bit in errors:
        if is_assumed(settings, section, index, name + "_error"):
            doubts |= bit
    return doubts


def of_ballast(settings: "Settings", product: int, ticket: "dict[str, Any]") -> int:
    deducted = [(name, BALLAST) for name in ("water", "salts", "impurities") if ticket.get(name)]
    return of_errors(settings, "product", product - 1, *deducted)


def of_marks(marks: int, kind: str) -> int:
    lost = flags.SUSPECT | flags.INTERRUPTED | flags.STALE if kind == "batch" else flags.SUSPECT
    return COUNT if marks & lost else 0
