"""The Modbus register tables of the manual."""

from flowcomp.metering import flags
from flowcomp.modbus import actions, commands, records
from flowcomp_tools.manual.markdown import table
from flowcomp_tools.modbus.addresses import Register, offsets, register_map
from flowcomp_tools.modbus.meanings import COMMANDS, MEANINGS, TITLES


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
