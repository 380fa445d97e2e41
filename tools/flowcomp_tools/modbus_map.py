"""The Modbus register tables of the manual, from the firmware's own layouts."""

from typing import NamedTuple

from flowcomp.board import LINES
from flowcomp.metering import flags
from flowcomp.modbus import actions, blocks, commands, records
from flowcomp_tools.markdown import table
from flowcomp_tools.modbus_meanings import COMMANDS, MEANINGS, TITLES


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


def _row(block: str, register: Register, registers: list[Register]) -> tuple[object, ...]:
    unit, meaning = MEANINGS[block][register.name]
    if register.places and register.kind[0] != "f":
        unit = f"0.{1:0{register.places}} {unit}"
    addresses = ", ".join(str(register.address + offset) for offset in offsets(block, registers))
    return addresses, f"`{register.name}`", register.kind, unit, meaning


def _numbered(vocabulary: str, first: int = 0) -> str:
    return ", ".join(f"{number} `{name}`" for number, name in enumerate(vocabulary.split(), first))


def tables() -> str:
    lines = ["## Registers", ""]
    for block, registers in register_map().items():
        rows = [_row(block, register, registers) for register in registers]
        lines += [f"### {TITLES[block]}", "", *table(("address", "name", "type", "unit", "meaning"), *rows)]
    rows = [
        (code, f"`{name}`", actions.NEEDS.get(name, "line").replace(" ", ", "), COMMANDS[name])
        for code, name in enumerate(commands.NAMES.split(), 1)
    ]
    lines += ["## Command codes", "", *table(("code", "name", "needs", "what it does"), *rows)]
    lines += ["## Bits and codes", "", "Bit 0 is the least significant.", ""]
    lines += table(
        ("of", "are"),
        ("bits of the device's alarms", _numbered(flags.DEVICE_ALARMS)),
        ("bits of a line's alarms and conditions", _numbered(flags.CONDITIONS)),
        ("bits of marks", _numbered(flags.MARKS)),
        ("codes of an input's fault", _numbered(flags.FAULTS)),
        ("codes of a pause", _numbered(flags.PAUSES)),
        ("codes of a ticket's kind", _numbered(records.KINDS, 1)),
    )
    return "\n".join(lines)
