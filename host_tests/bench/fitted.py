"""The fitted station on an emulated Pico, as a device for the tour: valves, a prover and a Modbus master."""

import itertools
import re

from host_tests.bench.station import DETECTOR_PIN, LINE_PINS, SEAL_PIN, SHUNT_OHMS, moved_to_pico
from host_tests.support.black_box import BlackBox
from host_tests.support.frames import read_request
from host_tests.support.full_station import K_FACTOR
from host_tests.support.tour import FLOW, METROLOGIST, Tour

TAKEN_BYTES = 12_160  # by MicroPython since July 2026, which runs its VM from SRAM
TAKE_HEAP = {"boot.py": f"taken = bytearray({TAKEN_BYTES})\n"}
_SLOW_PINS, _FAST_PINS, _LAUNCH_PIN = (9, 10, 11), (12, 13, 14), 15
_STACK = slice(0x40000, 0x42000)
_STEP_MS = 10
_POLL_MS = 500
_POLLED = (0, 1000, 1200, 2000, 3000, 200, 400, 600, 1400, 10_000, 20_000)


class FittedPico:
    def __init__(self):
        box = BlackBox()
        Tour(box).prepare()
        for line in box.plant.lines:
            line.add_pulses(10**9)  # so that the totals are as long as real ones
        box.wait(1)
        box.computer.housekeeping.checkpoint()
        self.pico = moved_to_pico(box.board, box.computer.station.clock.now, files=TAKE_HEAP)
        self.flows, self.valves, self._hertz = [FLOW] * 3, [True] * 3, [0] * 3
        self.densities = [line.density() for line in box.plant.lines]  # true, at line conditions
        self.timings = []  # each command, and its seconds
        self.polls = self.replies = 0
        self._launched = False
        self._addresses = itertools.cycle(_POLLED)
        self._polled_at = None
        self.pico.expect(r"\n\S+> $", 30_000)
        self._polled_at = self.pico.ms
        self.say("login metrologist", METROLOGIST)
        self.seal(False)
        for line in (1, 2, 3):
            self.say(f"batch resume {line}")
        self.wait(4)

    def _step(self):
        pico = self.pico
        for line, pin in enumerate(LINE_PINS):
            opening = 1 if pico.pins.is_high(_FAST_PINS[line]) else 0.1 * pico.pins.is_high(_SLOW_PINS[line])
            hertz = self.flows[line] * (opening if self.valves[line] else 1) * K_FACTOR / 3600
            if hertz != self._hertz[line]:
                self._hertz[line] = hertz
                pico.pins.stop(pin)
                if hertz:
                    pico.pins.pulses(pin, hertz)
        if pico.pins.is_high(_LAUNCH_PIN) and not self._launched:
            first, second = 2e8, 2e8 + 0.1 / self.flows[0] * 3.6e12
            pico.pins.play(DETECTOR_PIN, [(first, 0), (first + 1e8, 1), (second, 0), (second + 1e8, 1)])
        self._launched = pico.pins.is_high(_LAUNCH_PIN)
        if pico.ms - self._polled_at >= _POLL_MS:
            self._polled_at = pico.ms
            self.replies += bool(pico.uart.received)
            self.polls += 1
            pico.uart.received.clear()
            pico.uart.send(read_request(next(self._addresses), 125, 1))
        pico.run(_STEP_MS)
        assert pico.resets == 0, pico.text()

    def say(self, *lines, until="> "):
        pico, start = self.pico, self.pico.ms
        pico.received.clear()
        pico.send("".join(line + "\r" for line in lines))
        # After the echo, for the key that ends `watch` brings a prompt of its own.
        end = re.escape(lines[0]) + r"[\s\S]*" + (r"\n\S+> $" if until == "> " else until + "$")
        while not re.search(end, pico.text()):
            self._step()
            assert pico.ms - start < 120_000, pico.text()
        self.timings.append((lines[0], (pico.ms - start) / 1000))
        return pico.text().replace("\r\n", "\n")

    def deepest_stack(self):
        """Bytes; the emulator's RAM begins as zeros."""
        return len(bytes(self.pico.mcu.sram[_STACK]).lstrip(b"\0"))

    def wait(self, seconds):
        end = self.pico.ms + 1000 * seconds
        while self.pico.ms < end:
            self._step()

    def seal(self, is_open):
        self.pico.pins.drive(SEAL_PIN, 0 if is_open else None)

    def flow(self, line, m3_h):
        self.flows[line - 1] = m3_h

    def valve(self, line, is_fitted):
        self.valves[line - 1] = is_fitted

    def current(self, loop, milliamperes):
        self.pico.chips[0x48 + (loop - 1) // 4].volts[(loop - 1) % 4] = milliamperes * SHUNT_OHMS / 1000
