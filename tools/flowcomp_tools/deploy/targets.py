"""The boards that the firmware runs on, and what it needs of their MicroPython."""

from dataclasses import dataclass
from typing import Any

from flowcomp.text import quoted
from flowcomp_tools.errors import ToolError

LEAST_HEAP = 220_000  # bytes: what the largest station takes at its peak, and room for gaps


@dataclass(frozen=True)
class Target:
    name: str  # of its package in flowcomp_boards
    chips: tuple[str, ...]  # as MicroPython names them; an ESP32-S3 or -C3 has other pins and counters
    platform: str  # sys.platform
    architecture: str  # for mpy-cross
    oldest_micropython: tuple[int, int]
    for_more_heap: str

    def oldest_text(self) -> str:
        return "{}.{}".format(*self.oldest_micropython)


PICO = Target(
    "pico", ("RP2040",), "rp2", "armv6m", (1, 25), "Install the image for the plain Pico, without wireless."
)
# 1.26 is the first with machine.Counter.
ESP32 = Target(
    "esp32",
    ("ESP32", "ESP32-UNICORE", "ESP32-PICO-D4"),
    "esp32",
    "xtensawin",
    (1, 26),
    "Use a module with external RAM, such as a WROVER, and the SPIRAM image.",
)
TARGETS = {target.name: target for target in (PICO, ESP32)}


def identify(platform: str, version: tuple[Any, ...], machine: str) -> Target:
    """From sys.platform and sys.implementation. `machine` is like "Raspberry Pi Pico with RP2040"."""
    target = next((target for target in TARGETS.values() if target.platform == platform), None)
    if target:
        oldest = (*target.oldest_micropython, 0)
        if version[:3] < oldest or version == (*oldest, "preview"):
            raise ToolError(
                f"The board has MicroPython {'.'.join(map(str, version)).rstrip('.')}. Install "
                f"{target.oldest_text()} or later, from micropython.org/download."
            )
        if machine.rpartition(" with ")[2] in target.chips:
            return target
    raise ToolError(
        f"The board is {quoted(machine or platform, 60)}. flowcomp needs an RP2040 or the original ESP32."
    )
