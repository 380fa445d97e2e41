"""Runs the firmware on a virtual board, at full speed or in step with the PC's clock."""

import codecs
import time
from collections.abc import Callable

from flowcomp.computer import Computer
from flowcomp_boards.virtual.board import Restart, VirtualBoard
from flowcomp_tools.simulator.screen import Screen

# A command that has only waited for this long, such as `watch`, no longer holds up the next line.
_PATIENCE_MS = 5000
_LAST_ANSWER_MS = 600_000
_LONGEST_TICK_MS = 1000
_CATCH_UP_S = 1  # further behind the PC's clock than this, the board gives up the lost time
_HEARD_CHARS = 1 << 20


class Device:
    def __init__(self, board: VirtualBoard, screen: Screen) -> None:
        self.board = board
        self.screen = screen
        self.heard = ""  # what the console has printed since this was last emptied
        self.console_to_screen = True
        self.sleep: Callable[[float], None] = time.sleep  # may return early, when there is input
        self.after_tick: list[Callable[[], None]] = []
        self.takes_ctrl_c: Callable[[], bool] = lambda: False
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._waited_ms = 0
        self._real_s = time.monotonic()  # the PC's time that matches the board's
        self._earlier_refusals = 0
        self.computer = Computer(board)

    @property
    def refusals(self) -> int:
        return self._earlier_refusals + self.computer.console.refusals

    def send(self, data: bytes) -> None:
        self.board.console.feed(data)
        self._waited_ms = 0

    def is_idle(self) -> bool:
        return not self.board.console.unread and self.computer.console.is_idle()

    def is_ready(self) -> bool:
        """Whether the next line may be typed."""
        return self.is_idle() or self._waited_ms >= _PATIENCE_MS

    def tick(self, speed: float | None, limit_ms: int = _LONGEST_TICK_MS) -> None:
        """One pass of the firmware's loop, and its rest. A speed of None is as fast as the PC can go."""
        was_idle = self.is_idle()
        try:
            wait = min(self.computer.poll(), limit_ms)
        except Restart:
            self._listen()
            if self.board.service_requested:
                self.screen.note("The virtual board has no service mode, so it starts as usual.")
            self._boot()
            return
        self._listen()
        if wait > 1 and not was_idle:
            self._waited_ms += wait
        self._rest(wait, speed)

    def run(self, ms: int, speed: float | None) -> None:
        end = self.board.now_ms + ms
        while self.board.now_ms < end:
            self.tick(speed, end - self.board.now_ms)

    def settle(self, speed: float | None) -> None:
        while not self.is_ready():
            self.tick(speed)

    def finish_answering(self) -> None:
        self.settle(None)
        if self.computer.console._name == "watch":
            self.send(b" ")  # only a key ends it
        end = self.board.now_ms + _LAST_ANSWER_MS
        while not self.is_idle() and self.board.now_ms < end:
            self.tick(None)

    def cut_power(self, off_ms: int, speed: float | None) -> None:
        """Without warning, unless the power-fail input was set before."""
        self.board.power_cycle()
        end = self.board.now_ms + off_ms
        while self.board.now_ms < end:
            self._rest(min(end - self.board.now_ms, _LONGEST_TICK_MS), speed)
        self.board.power_cycle()
        self._boot()

    def switch_off(self) -> None:
        """As a supply with a power-fail signal does, so that nothing counted is lost."""
        self.computer.shut_down()

    def _boot(self) -> None:
        self._earlier_refusals = self.refusals
        self._waited_ms = 0
        if self.console_to_screen:
            self.screen.drop_prompt()
        self.computer = Computer(self.board)

    def _listen(self) -> None:
        if self.console_to_screen and (data := self.board.console.take()):
            text = self._decoder.decode(data).replace("\r", "")
            self.heard = self.heard[-_HEARD_CHARS:] + text
            self.screen.write(text)

    def _rest(self, ms: int, speed: float | None) -> None:
        if speed and ms:
            for hook in self.after_tick:
                hook()  # a reply must leave before the rest, not after it
            if self.board.console.unread or self.board.modbus_port.unread:
                ms = 1
            ms = self._sleep(ms, speed)
        self.board.idle(ms)
        for hook in self.after_tick:
            hook()

    def _sleep(self, ms: int, speed: float) -> int:
        """Returns the board's milliseconds that have passed."""
        now = time.monotonic()
        if now - self._real_s > _CATCH_UP_S + ms / 1000 / speed:
            self._real_s = now
        self.sleep(max(0, self._real_s + ms / 1000 / speed - now))
        ms = min(ms, int((time.monotonic() - self._real_s) * 1000 * speed))
        self._real_s += ms / 1000 / speed
        return ms
