"""What both checks need to know of a running device before they disturb it."""

from typing import Any

from flowcomp.board import LINES, LOOPS
from flowcomp.parameters.settings import Settings
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb.device import Device

SPAN_MA = 16
LIMIT_PERCENT = 0.05  # МИ 3241 7.2


def require_no_batch(device: Device) -> None:
    if any(line.startswith("  Batch ") for line in device.run("status")):
        raise ToolError("A batch is open. End it with `batch end`, then run this again.")


def lines_in_use(settings: Settings) -> dict[int, dict[str, Any]]:
    """Their parameters, by number."""
    lines = {index + 1: settings.section("line", index) for index in range(LINES)}
    return {number: values for number, values in lines.items() if values["meter"] != "off"}


def loops_in_use(device: Device) -> list[int]:
    rows = device.rows("inputs")
    return [number for number in range(1, LOOPS + 1) if f"loop{number}" in rows]
