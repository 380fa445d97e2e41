"""Sixteen current loops on four ADS1115. Loop 4 × chip + input; the chips convert side by side."""

from micropython import const

from flowcomp.board import LOOPS
from flowcomp_boards.drivers.bus import Bus

# A conversion at 16 a second, with the chip's clock 10 % slow. Four of them are no whole number of
# mains periods, at 50 or at 60 Hz, so successive samples of hum tend to cancel.
STEP_MS = const(73)

_FIRST_ADDRESS = const(0x48)
_CONVERSION = const(0)
_CONFIG = const(1)
# Written: start, input 0 against ground, ±2.048 V, single shot. Read: the same once it has finished.
_CONFIG_HIGH = const(0b1_100_010_1)
_CONFIG_LOW = const(0b001_0_0_0_11)  # 16 a second, comparator off
_FINISHED = const(0x80)
_NA_IN_3_CODES = const(2500)  # 62.5 µV a code on a 75 Ω shunt
_RIPPLE_NA = const(160_000)  # a smaller change is smoothed, which takes out what is left of mains hum


class Loops:
    def __init__(self, bus: Bus) -> None:
        self.currents_na: list[int | None] = [None] * LOOPS
        self._bus = bus
        self._word = bytearray(2)
        self._at_rest = [False] * (LOOPS // 4)  # known to be, by chip
        self.wire([])

    def wire(self, loops: list[int]) -> None:
        self._by_input = [[loop for loop in range(first, LOOPS, 4) if loop in loops] for first in range(4)]
        self._converting = 0  # a bit for each loop
        self._input = 3
        self._repeating = False
        self.untried = sum(1 << loop for loop in set(loops))
        for loop in range(LOOPS):
            if loop not in loops:
                self.currents_na[loop] = None

    def step(self) -> None:
        """Take the finished conversions and start the next input's. At least STEP_MS apart."""
        # A small new object moves the start of MicroPython's search for free memory past the full part
        # of the heap. Without it, each call below may search all of that for its frame.
        self._word = bytearray(2)
        jumped = False
        for loop in self._by_input[self._input]:
            if self._converting & 1 << loop:
                before, current = self.currents_na[loop], self._result(loop)
                if before is not None:
                    if current is None or abs(current - before) > _RIPPLE_NA:
                        jumped = True
                    else:
                        current = before + ((current - before + 2) >> 2)
                self._record(loop, current)
        self._converting = 0
        # A jump is converted again at once, so that a noisy sample does not last for two cycles.
        self._repeating = jumped and not self._repeating
        if not self._repeating:
            self._input = (self._input + 1) & 3
        for loop in self._by_input[self._input]:
            self._start(loop)

    def _record(self, loop: int, current_na: "int | None") -> None:
        self.currents_na[loop] = current_na
        self.untried &= ~(1 << loop)

    def _start(self, loop: int) -> None:
        word = self._word
        chip = _FIRST_ADDRESS + (loop >> 2)
        try:
            if not self._at_rest[loop >> 2]:
                # A busy chip ignores a start, and would finish with the earlier input's result.
                self._bus.read(chip, _CONFIG, word)
                if not word[0] & _FINISHED:
                    raise OSError
            self._at_rest[loop >> 2] = False
            word[0] = _CONFIG_HIGH | (loop & 3) << 4
            word[1] = _CONFIG_LOW
            self._bus.write(chip, _CONFIG, word)
            self._converting |= 1 << loop
        except OSError:
            self._record(loop, None)

    def _result(self, loop: int) -> "int | None":
        word = self._word
        chip = _FIRST_ADDRESS + (loop >> 2)
        try:
            # A chip that has reset, or is still converting, holds another input's result or none.
            self._bus.read(chip, _CONFIG, word)
            if word[0] != _CONFIG_HIGH | (loop & 3) << 4 or word[1] != _CONFIG_LOW:
                return None
            self._at_rest[loop >> 2] = True
            self._bus.read(chip, _CONVERSION, word)
        except OSError:
            return None
        code = ((word[0] << 8 | word[1]) ^ 0x8000) - 0x8000
        return (code * _NA_IN_3_CODES + 1) // 3
