"""The register map as a list of tags."""

import csv
import io

from flowcomp_tools.modbus.addresses import offsets, register_map
from flowcomp_tools.modbus.meanings import MEANINGS


def as_csv(language: str) -> str:
    """One row for each register of each line, for a SCADA's import."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=";" if language == "ru" else ",")
    writer.writerow(["tag", "address", "registers", "type", "divide_by", "unit", "access", "meaning"])
    for block, registers in register_map().items():
        starts = offsets(block, registers)
        for line, offset in enumerate(starts, 1):
            for each in registers:
                unit, meaning = MEANINGS[block][each.name]
                tag = f"line{line}_" * (len(starts) > 1) + f"{block}_{each.name}"
                if sum(other.name == each.name for other in registers) > 1:
                    tag += f"_{each.kind}"
                divisor = 1 if each.kind[0] == "f" else 10**each.places
                access = "read/write" if block == "command" else "read"
                writer.writerow(
                    [tag, each.address + offset, each.words, each.kind, divisor, unit, access, meaning]
                )
    return "\ufeff" + out.getvalue()
