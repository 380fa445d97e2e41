"""Every register's address, from the firmware's own layouts."""

from typing import NamedTuple

from flowcomp.board import LINES
from flowcomp.modbus import blocks


class Register(NamedTuple):
    address: int
    name: str
    kind: str
    places: int
    words: int


def _laid_out(layout: str, address: int) -> list[Register]:
    found = []
    for field in layout.split():
        name, kind, *places = field.split(":")
        found.append(Register(address, name, kind, int(places[0]) if places else 0, blocks.words(kind)))
        address += blocks.words(kind)
    return found


def register_map() -> dict[str, list[Register]]:
    """By block. The addresses are those of line 1, of the latest ticket and of the latest hour."""
    found = {}
    for start, group in ((0, blocks.STATION), (blocks.LINE_STRIDE, blocks.LINE)):
        for place, (name, layout) in enumerate(group):
            found[name] = _laid_out(layout, start + place * blocks.STRIDE)
    found["command"] = _laid_out(blocks.COMMAND, blocks.COMMAND_AT)
    found["outcome"] = _laid_out(blocks.OUTCOME, blocks.OUTCOME_AT)
    found["ticket"] = _laid_out(blocks.TICKET, blocks.ARCHIVE_STRIDE)
    found["period"] = _laid_out(blocks.PERIOD, 2 * blocks.ARCHIVE_STRIDE)
    last = found["period"][-1]
    found["period_line"] = _laid_out(blocks.PERIOD_LINE, last.address + last.words)
    return found


def offsets(block: str, registers: list[Register]) -> list[int]:
    """From the map's addresses to those of each line; one zero for a block that is not a line's."""
    if block == "period_line":
        return [line * sum(each.words for each in registers) for line in range(LINES)]
    return [line * blocks.LINE_STRIDE for line in range(LINES if block in dict(blocks.LINE) else 1)]
