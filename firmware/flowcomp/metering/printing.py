"""Which print of a batch's ticket is its first."""

from flowcomp.board import LINES
from flowcomp.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.metering.station import Station

_PRINTED = "printed"  # the last ticket of each line that was


def is_first(station: "Station", ticket: "dict[str, Any]") -> bool:
    """A batch that ended by itself is printed only when someone asks. Only a line's last one is followed."""
    if ticket["kind"] != "batch" or not ticket["format"]:
        return False
    index, number = ticket["line"] - 1, ticket["number"]
    printed = station.state.get(_PRINTED) or [0] * LINES
    return bool(number == station.lines[index].last_ticket and number != printed[index])


def note(station: "Station", ticket: "dict[str, Any]") -> None:
    if is_first(station, ticket):
        state, changed = station.state, station.state.changed
        printed = state.get(_PRINTED) or [0] * LINES
        printed[ticket["line"] - 1] = ticket["number"]
        state.put(_PRINTED, printed)
        # It goes with the next save, if that is to flash, or is due as soon as the record is archived.
        if not state.in_fram() or station.journal.waiting():
            state.changed = changed
