"""The Modbus register tables of the manual. What several lines, blocks or types share stands once."""

import re
from collections.abc import Iterable

from flowcomp.metering import flags
from flowcomp.modbus import actions, commands, records
from flowcomp_tools.manual.markdown import table
from flowcomp_tools.modbus.addresses import Register, offsets, register_map
from flowcomp_tools.modbus.meanings import COMMANDS, MEANINGS, TITLES

# The blocks that begin with the same registers, and their headings in the table of those.
_WITH_TOTALS = {"station_totals": "station", "line_totals": "line 1", "batch": "line 1's open batch"}
# Numbered registers that share a row.
_SERIES = {
    "active": "Active alarms of the device, and of lines 1, 2 and 3",
    "latched": "Unacknowledged alarms, likewise",
    "loop": "What 4–20 mA inputs 1 to 16 measure",
}
_MOST_LISTED = 4
_TITLES = TITLES | {"station_totals": "Station flow"}  # all that is left of it beside the totals


def _stem(register: Register) -> str:
    return re.sub(r"\d+$", "", register.name)


def _rows(registers: Iterable[Register]) -> dict[str, list[Register]]:
    """A value in its several types, or a series."""
    rows: dict[str, list[Register]] = {}
    for each in registers:
        rows.setdefault(_stem(each) if _stem(each) in _SERIES else each.name, []).append(each)
    return rows


def _addresses(row: list[Register]) -> str:
    listed = [str(each.address) for each in row]
    return ", ".join(listed) if len(row) <= _MOST_LISTED else f"{listed[0]}, {listed[1]}…{listed[-1]}"


def _unit(block: str, register: Register) -> str:
    unit = MEANINGS[block][register.name][0]
    return f"0.{1:0{register.places}} {unit}" if register.places and register.kind[0] != "f" else unit


def _described(block: str, key: str, row: list[Register]) -> tuple[str, ...]:
    first, last = row[0], row[-1]
    name = f"`{first.name}`…`{last.name}`" if key in _SERIES else f"`{key}`"
    kinds = ", ".join(dict.fromkeys(each.kind for each in row))
    return name, kinds, _unit(block, first), _SERIES.get(key) or MEANINGS[block][key][1]


def _totals(blocks: dict[str, list[Register]]) -> list[str]:
    columns = [_rows(blocks[block]) for block in _WITH_TOTALS]
    rows = [
        (*(_addresses(column[key]) for column in columns), *_described("line_totals", key, row))
        for key, row in _rows(blocks["line_totals"]).items()
    ]
    return table((*_WITH_TOTALS.values(), "name", "type", "unit", "meaning"), *rows)


def _apart(registers: list[Register]) -> list[str]:
    """The names end in the number of the kind of flow."""
    kinds: dict[str, dict[str, int]] = {}
    for each in registers:
        kind = MEANINGS["apart"][each.name][1].rpartition(", ")[2]
        kinds.setdefault(kind, {})[_stem(each)] = each.address
    first = [each for each in registers if each.name.endswith("0")]
    heading = [f"`{_stem(each)}`, {each.kind} {_unit('apart', each)}".strip() for each in first]
    rows = [(kind, *(found.get(_stem(each), "") for each in first)) for kind, found in kinds.items()]
    return table(("flow", *heading), *rows)


def _block(block: str, registers: list[Register], without: Iterable[str]) -> list[str]:
    if block == "apart":
        return _apart(registers)
    rows = _rows(each for each in registers if each.name not in without)
    described = [(_addresses(row), *_described(block, key, row)) for key, row in rows.items()]
    return table(("address", "name", "type", "unit", "meaning"), *described) if rows else []


def _registers() -> list[str]:
    blocks = register_map()
    shared = {each.name for each in blocks["line_totals"]}
    step = offsets("line", blocks["line"])[1]
    lines = [
        "## Registers",
        "",
        f"A line's addresses are given for line 1: **add {step} for line 2, and {2 * step} for line 3**. "
        "Where a value has several types, its addresses are in their order.",
        "",
    ]
    for block, registers in blocks.items():
        if block == next(iter(_WITH_TOTALS)):
            lines += ["### Totals", "", *_totals(blocks)]
        if rows := _block(block, registers, shared if block in _WITH_TOTALS else ()):
            lines += [f"### {_TITLES[block]}", ""]
            if block == "period_line":
                lines += [
                    "Here add {} for line 2, and {} for line 3.".format(*offsets(block, registers)[1:]),
                    "",
                ]
            lines += rows
    return lines


def _numbered(vocabulary: str, first: int = 0) -> str:
    return ", ".join(f"{number} `{name}`" for number, name in enumerate(vocabulary.split(), first))


def tables() -> str:
    lines = _registers()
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
