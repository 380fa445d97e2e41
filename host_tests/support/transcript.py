"""Replays the `console` blocks of a page of the manual, in order, as one sitting.

    $ flowcomp ARGUMENTS   is run, and must exit with 0 unless it ends in "# exits with N". `sim` puts a
                           new board on the desk, and later commands talk to that board. `deploy` and
                           `check-board` get the stand-in Pico of desk.py.
    $ cat FILE             prints a file.
    NAME> TEXT             is typed at that very prompt. So is what follows the question that is waiting.
    any other line         must come in what was printed, in this order. "…" stands for any text.

A page may leave printed lines out, but never a refusal.
"""

import io
import re
import shlex
import time
from pathlib import Path

from flowcomp_boards.virtual.board import VirtualBoard
from flowcomp_tools.simulator import directives, player, scenario
from flowcomp_tools.simulator.device import Device
from flowcomp_tools.simulator.fitter import Fitter
from flowcomp_tools.simulator.screen import Screen
from host_tests.support.desk import Desk
from host_tests.support.hands import Hands, metrologist
from host_tests.support.rig import PASSWORDS
from host_tests.support.rig_link import plug

# A page shows a password as the console does, in stars. The two differ in length.
_STARRED = {"*" * len(password): password for password in PASSWORDS.values()}
_PROMPT = re.compile(r"\w+\*?>( |$)")
_LONGEST_COMMAND_MS = 600_000


def blocks(text):
    return re.findall(r"(?ms)^```console\n(.*?)^```", text)


def _squeezed(line):
    return " ".join(line.split())


class Sitting:
    def __init__(self, cli, monkeypatch):
        self._cli, self._monkeypatch = cli, monkeypatch
        self._device = self._desk = None
        self._by_hand = []
        self._prompt = ""
        self._printed = []  # by the last command
        self._unread = []  # of those, the lines after the last that the page has shown

    def replay(self, text):
        for block in blocks(text):
            for line in block.replace("\\\n", "").splitlines():
                self.follow(line)
        self._show("")

    def follow(self, line):
        if line.startswith("$ "):
            self._run(line[2:])
        elif self._prompt and (line + " ").startswith(self._prompt):
            self._type(line[len(self._prompt) :])
        else:
            assert not _PROMPT.match(line), f"{line!r} is typed, but the device waits at {self._prompt!r}"
            self._find(line)

    def _find(self, line):
        pattern = ".*".join(map(re.escape, _squeezed(line).split("…")))
        for at, printed in enumerate(self._unread):
            if re.fullmatch(pattern, printed):
                del self._unread[: at + 1]
                return
            assert not printed.startswith("! "), f"the page hides {printed!r}"
        raise AssertionError(
            "\n".join([f"{line!r} is not in what is left of:", *self._printed, self._prompt])
        )

    def _show(self, output):
        assert not [line for line in self._unread if line.startswith("! ")], self._printed
        self._printed = output.splitlines()
        self._unread = [_squeezed(line) for line in self._printed]

    def _type(self, text):
        device = self._device
        if text.startswith("!"):
            device.heard = self._prompt
            directives.obey(device, text[1:], self._by_hand)
        else:
            device.heard = ""
            device.send(_STARRED.get(text, text).encode() + b"\r")
        self._listen()

    def _listen(self):
        device = self._device
        deadline = device.board.now_ms + _LONGEST_COMMAND_MS
        device.tick(None)
        while not device.is_idle():
            device.tick(None)
            assert device.board.now_ms < deadline, device.heard
        output, _, self._prompt = device.heard.rpartition("\n")
        self._show(output)

    def _run(self, command):
        program, *arguments = shlex.split(command, comments=True)
        if program == "cat":
            self._show(Path(*arguments).read_text("utf-8-sig"))
            return
        assert program == "flowcomp", command
        if arguments[0] == "sim":
            self._power_up(arguments[1:])
            return
        arguments, file = (arguments[:-2], arguments[-1]) if ">" in arguments else (arguments, None)
        if arguments[0] in ("deploy", "check-board"):
            self._desk = self._desk or Desk(self._cli, self._monkeypatch)
            code, output, errors = self._desk.run(*arguments)
        else:
            code, output, errors = self._cli(*arguments)
        stated = re.search(r"# .* (\d)$", command)
        assert code == (int(stated[1]) if stated else 0), (command, output, errors)
        if file:
            Path(file).write_text(output, "utf-8")
        if self._device:
            self._device.heard = ""
            self._device.send(b"\r")  # the tool may have ended the login
            self._listen()
        self._show(errors + output)

    def _power_up(self, options):
        screen = Screen(io.StringIO())
        self._by_hand = []
        match options:
            case ["--scenario", name, "--stay"]:
                device = player.play(scenario.load(name), screen)
                device.send(b"\r")
            case ["--state", _, "--seal", "open"]:
                board = VirtualBoard()
                if self._device:
                    board.clock.set(self._device.board.clock.seconds())
                board.seal_open = True
                device = Device(board, screen)
                Fitter(device, self._by_hand)
            case _:
                raise AssertionError(f"sim {options} cannot be replayed")
        self._device = device
        self._listen()
        plug(self._monkeypatch, device)
        self._monkeypatch.setenv("FLOWCOMP_PASSWORD", PASSWORDS["metrologist"])
        self._monkeypatch.setattr(time, "sleep", lambda seconds: device.run(round(1000 * seconds), None))
        Hands(self._monkeypatch, metrologist(self._feed, burst=None))

    def _feed(self, loop, milliamperes):
        """A calibrator, for `flowcomp check-computer`."""
        directives.obey(self._device, f"set loop{loop}.fault={milliamperes}", self._by_hand)
