"""The board interface on a Pico whose counters `start` has set going."""

import select
import sys
from time import sleep_ms

from machine import mem16, mem32
from micropython import const

from flowcomp.board import DENSITOMETER, LINES, Wiring
from flowcomp.text import Refusal
from flowcomp_boards.drivers.stdio import StdioPort
from flowcomp_boards.hardware import HardwareBoard
from flowcomp_boards.pico import counters, start
from flowcomp_boards.pico.period import Period

INPUT_PINS = (27, 19, 16, 17, 18)  # seal, power-fail, permissives
_I2C_PINS = (20, 21)
_UART = (0, start.TX_PIN, 1)

_WATCHDOG_REASON = const(0x40058008)
_CDC_IN_BUFFER_CONTROL = const(0x50100090)  # of endpoint 0x82
_AWAITS_HOST = const(0x400)
_PACKET = const(64)


class UsbConsole(StdioPort):
    def __init__(self) -> None:
        super().__init__()
        self._output = select.poll()
        self._output.register(sys.stdout, select.POLLOUT)

    def room(self) -> int:
        # `select` promises one byte, and a write of more can wait for 500 ms. With a packet
        # written only when the host has taken the last, the port's 256 bytes never fill.
        for _ in self._output.ipoll(0):
            return 0 if mem16[_CDC_IN_BUFFER_CONTROL] & _AWAITS_HOST else _PACKET
        return 0


class PicoBoard(HardwareBoard):
    name = "pico"
    turn_ms = 1

    def __init__(self) -> None:
        super().__init__(UsbConsole(), INPUT_PINS, start.OUTPUT_PINS, _I2C_PINS, _UART)
        # machine.reset_cause() calls both a watchdog: the RP2040 has no other way to reset itself.
        reason = mem32[_WATCHDOG_REASON]
        self.reset_cause = "software" if reason & 2 else "watchdog" if reason else "power"
        self._periods = {channel: Period(channel) for channel in (0, 1, 2, DENSITOMETER)}

    def write_note(self, note: int) -> None:
        start.write_note(note)

    def check(self, wiring: Wiring) -> None:
        super().check(wiring)
        if any(not 0 <= channel < counters.CHANNELS for channel in wiring.pulse_channels):
            raise Refusal(
                "A Pico has state machines for three lines of two pulse trains and one densitometer.",
                "Автоматов Pico хватает на три линии по два импульсных сигнала и один плотномер.",
            )
        if any(not 0 <= line < LINES for line in wiring.valve_lines + wiring.permissive_lines):
            raise Refusal(
                "A Pico has pins for the valves and permissives of lines 1 to 3 only.",
                "Выводов Pico хватает на клапаны и сигналы разрешения только линий 1–3.",
            )
        if wiring.detector_pairs > 2:
            raise Refusal(
                "A Pico has pins for two pairs of prover detectors, not {}.",
                "Выводов Pico хватает на две пары детекторов ТПУ, а не на {}.",
                wiring.detector_pairs,
            )

    def configure(self, wiring: Wiring) -> None:
        super().configure(wiring)
        for channel in range(2 * LINES):  # the densitometer keeps the filter it started with
            counters.set_glitch(channel, wiring.glitch_us)
        if DENSITOMETER in wiring.pulse_channels:
            # A period needs two pulses, and a first cycle without one would raise an alarm.
            for _ in range(3):
                if self.period_ps(DENSITOMETER):
                    break
                sleep_ms(2)
        if self.gate and not wiring.detector_pairs:
            self.gate.disarm()
            self.gate = None
        elif wiring.detector_pairs and not self.gate:
            from flowcomp_boards.pico.gate import PioGate

            self.gate = PioGate()

    def pulses(self, channel: int) -> int:
        return counters.count(channel)

    def period_ps(self, channel: int) -> "int | None":
        return self._periods[channel].measure()
