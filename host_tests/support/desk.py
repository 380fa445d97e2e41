"""A Pico on the desk, for the manual's examples of `flowcomp deploy` and `flowcomp check-board`.

The commands, the console and the drivers are the real ones. Compiling takes 10 s, so each deploy gets a
few bytes of its own for a release: the first is an installation, and any later one an upgrade.
"""

import contextlib
import itertools
import tempfile
from pathlib import Path

from serial.tools import list_ports

from flowcomp_tools.checks.board import procedure as check
from flowcomp_tools.deploy import procedure as deploy
from flowcomp_tools.deploy.bundle import Code, pack
from flowcomp_tools.deploy.release import BUNDLE, MAIN, Release
from host_tests.support.hands import Hands, technician
from host_tests.support.model_bench import PicoBench
from host_tests.support.rig import Rig
from host_tests.support.stand_in_board import StandInBoard

_WITHOUT_JUMPER = 26  # so that a page can show a failure


def _releases():
    for number in itertools.count():
        main = b"import flowcomp_bundle  # %d\n" % number
        yield {BUNDLE: pack(b"M\x06", Code({}, 0, [], [], []), main), MAIN: main}


class Desk:
    """The board has MicroPython and an open seal. Files go to the current folder."""

    def __init__(self, cli, monkeypatch):
        self._cli, self._monkeypatch = cli, monkeypatch
        releases = _releases()
        monkeypatch.setattr(deploy, "build", lambda target, texts: Release(target, next(releases)))
        monkeypatch.setattr(deploy, "sources", lambda target: {})
        monkeypatch.setattr(list_ports, "comports", list)
        self._board = StandInBoard(monkeypatch, Rig())
        self._board.rig.board.seal_open = True
        self._data = Path(tempfile.mkdtemp(dir="."))
        self._person = technician(connect=None, feed=None)  # until there is a bench

    def run(self, *arguments):
        """Returns the exit code, stdout and stderr."""
        return self._check(arguments) if arguments[0] == "check-board" else self._cli(*arguments)

    def _check(self, arguments):
        if not self._board.started:
            assert self._cli("deploy")[0] == 0
        self._monkeypatch.setattr(check, "open_repl", self._on_the_bench)
        hands = Hands(self._monkeypatch, lambda request: self._person(request))
        code, output, errors = self._cli(*arguments)
        return code, output, hands.screen + errors

    @contextlib.contextmanager
    def _on_the_bench(self, port, timeout):
        """The stand-in's REPL has files and no pins, so the model of the chip answers in its place."""
        with self._monkeypatch.context() as patch, contextlib.closing(PicoBench(patch, self._data)) as bench:
            self._person = technician(bench.connect, bench.feed, missing=[_WITHOUT_JUMPER])
            yield bench.repl
        self._board.power_on()
