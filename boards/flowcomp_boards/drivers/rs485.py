"""The Modbus port: a UART behind a transceiver that turns the line round by itself.

A direction pin switched from Python would hold the line for as long as a flash write lasts.
"""

from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from machine import UART, Pin
from micropython import const

from flowcomp.board import Port

_LONGEST_FRAME = const(256)
_SHORT_WAIT_MS = const(160)  # the longest reply, at 19 200 baud
_PARITIES = {"none": None, "even": 0, "odd": 1}


class Rs485Port(Port):
    def __init__(self, number: int, tx: int, rx: int, settings: tuple[int, str, int]) -> None:
        baud, parity, stop_bits = settings
        self.settings = settings
        self._tx = tx
        self._nearly_sent_at = 0
        self.uart = UART(
            number,
            baudrate=baud,
            bits=8,
            parity=_PARITIES[parity],
            stop=stop_bits,
            tx=Pin(tx),
            rx=Pin(rx, Pin.IN, Pin.PULL_UP),
            txbuf=_LONGEST_FRAME,
            rxbuf=2 * _LONGEST_FRAME,
            timeout=0,
        )

    def read(self) -> bytes:
        count = self.uart.any()
        if not count:
            return b""
        return self.uart.read(min(count, _LONGEST_FRAME)) or b""  # asking for more would wait for it

    def write(self, data: bytes) -> int:
        # The UART does not tell how full its buffer is, and waits when it overflows.
        if not self.uart.txdone():
            return 0
        count = self.uart.write(data[:_LONGEST_FRAME]) or 0
        self._nearly_sent_at = ticks_add(ticks_ms(), count * 12_000 // self.settings[0] - _SHORT_WAIT_MS)
        return count

    def backed_up(self) -> bool:
        return not self.uart.txdone() and ticks_diff(self._nearly_sent_at, ticks_ms()) > 0

    def drain(self) -> None:
        while not self.uart.txdone():
            sleep_ms(1)

    def close(self) -> None:
        self.drain()
        self.uart.deinit()
        Pin(self._tx, Pin.OUT, value=1)
