"""Passes standard input to the device a line at a time, and picks the directives out of it."""

import re

from flowcomp.console import editor
from flowcomp.text import Refusal
from flowcomp_tools.errors import ToolError
from flowcomp_tools.simulator import directives
from flowcomp_tools.simulator.changes import Change
from flowcomp_tools.simulator.device import Device
from flowcomp_tools.simulator.keyboard import Keyboard

_LINE = re.compile(rb"[^\r\n]*(\r\n|\r|\n|)")


class Typist:
    def __init__(self, device: Device, keyboard: Keyboard, by_hand: list[Change]) -> None:
        self.mistakes = 0  # directives that were refused
        self._device = device
        self._keyboard = keyboard
        self._by_hand = by_hand
        self._directive: editor.Editor | None = None
        self._last = b"\n"  # the last byte used

    def serve(self, speed: float | None, outlast_input: bool) -> None:
        """Until `!quit`, or until the input has ended and all of it is answered."""
        device, keyboard = self._device, self._keyboard
        scripted = device.console_to_screen and not keyboard.is_terminal
        try:
            while True:
                if not (keyboard.typed or keyboard.ended):
                    keyboard.wait(0)
                if scripted:
                    device.settle(None)
                if keyboard.ended and self._last not in b"\r\n" and not keyboard.is_terminal:
                    keyboard.typed = b"\n"  # the last line of a file may lack its end
                if keyboard.typed and self._use_input():
                    continue
                if keyboard.ended and not outlast_input:
                    break
                if device.console_to_screen:
                    device.screen.show_prompt()
                device.tick(speed)
        except directives.Quit:
            pass
        if device.console_to_screen:
            device.finish_answering()

    def cancels(self) -> bool:
        """At Ctrl-C: whether there is a command, a question or a half-typed line, which is then given up."""
        console = self._device.computer.console
        busy = self._last not in b"\r\n" or console._command is not None
        self._last, self._directive = b"\n", None
        return busy

    def _use_input(self) -> bool:
        """Whether any could be used now."""
        device, typed = self._device, self._keyboard.typed
        if self._last + typed[:1] == b"\r\n":
            self._take(1)
        elif self._directive:
            self._edit_directive(self._directive, self._take(1))
        elif self._last in b"\r\n" and (typed.startswith(b"!") or not device.console_to_screen):
            if device.console_to_screen and not device.is_ready():
                return False
            self._directive = editor.Editor()
            self._edit_directive(self._directive, self._take(1))
        else:
            line = _LINE.match(typed)
            assert line
            device.send(self._take(line.end()))
        return True

    def _take(self, count: int) -> bytes:
        keyboard = self._keyboard
        taken, keyboard.typed = keyboard.typed[:count], keyboard.typed[count:]
        self._last = taken[-1:]
        return taken

    def _edit_directive(self, directive: editor.Editor, byte: bytes) -> None:
        device = self._device
        if byte == b"!" and directive.echo == b"!" and device.console_to_screen:
            device.screen.echo("\b" * self._keyboard.is_terminal)
            device.send(byte)
            self._directive = None
            return
        shown = len(directive.echo)
        outcome = directive.feed(byte[0])
        device.screen.echo(directive.echo[shown:].decode().replace("\r", ""))
        if outcome == editor.NOTHING:
            return
        self._directive = None
        self._last = byte if byte in b"\r\n" else b"\n"
        line = directive.take().strip()
        try:
            if outcome in (editor.TOO_LONG, editor.NOISE):
                raise ToolError(f"A directive must be UTF-8 text of {editor.MAX_LINE} bytes at most.")
            if outcome == editor.LINE and line:
                directives.obey(device, line.removeprefix("!"), self._by_hand)
        except Refusal as refusal:
            self.mistakes += 1
            device.screen.note(str(refusal))
