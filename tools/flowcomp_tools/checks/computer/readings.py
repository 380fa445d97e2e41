"""What the running device reads and has totalled, through its console."""

import re
import time
from dataclasses import dataclass
from statistics import fmean

from flowcomp_tools.downloads.fetch import fetch_snapshot
from flowcomp_tools.output import as_float
from flowcomp_tools.usb.device import Device

_SETTLING_SECONDS = 4
_PAUSE_SECONDS = 0.5
_READINGS = 3


@dataclass(frozen=True)
class Inputs:
    """By the rows of `inputs`: a current and its value, a count and its frequency, or a density."""

    rows: dict[str, str]

    def number(self, label: str, place: int = 0) -> float | None:
        found = re.findall(r"—|-?\d+(?:\.\d+)?", self.rows.get(label, ""))
        return float(found[place]) if place < len(found) and found[place] != "—" else None

    def count(self, line: int) -> int:
        return int(self.number(f"line{line}") or 0)


def inputs(device: Device) -> Inputs:
    time.sleep(_PAUSE_SECONDS)
    return Inputs(device.rows("inputs"))


def settled(device: Device) -> list[Inputs]:
    time.sleep(_SETTLING_SECONDS - _PAUSE_SECONDS)
    return [inputs(device) for _ in range(_READINGS)]


def mean(readings: list[Inputs], label: str, place: int = 0) -> float | None:
    """None if any of them has no such number."""
    found = [number for each in readings if (number := each.number(label, place)) is not None]
    return fmean(found) if len(found) == len(readings) else None


def flowing(device: Device, lines: list[int]) -> list[int]:
    first, *_, last = (inputs(device) for _ in range(_READINGS))
    return [line for line in lines if first.count(line) != last.count(line)]


def maintenance_totals(device: Device, line: int) -> dict[str, float]:
    totals = fetch_snapshot(device).values["lines"][line - 1]["apart"]["maintenance"]
    return {name: as_float(total) for name, total in totals.items()}
