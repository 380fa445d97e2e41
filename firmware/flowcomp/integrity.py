"""Rechecks the code and the parameters while the device runs, a little every cycle."""

from binascii import hexlify

from flowcomp import VERSION, identity
from flowcomp.board import SEAL_OPEN
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering import flags
from flowcomp.metering.alarms import DEVICE
from flowcomp.parameters import store

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.metering.station import Station

_REST_CYCLES = const(4 * 1800)
_RETRY_CYCLES = const(40)
_ACCEPTED = "code"  # the version and the checksum


class Integrity:
    def __init__(self, station: "Station") -> None:
        self._station = station
        # Only code that was found at a start with the seal open becomes the accepted code.
        self._may_accept = station.board.input(SEAL_OPEN) or not station.state.has(_ACCEPTED)
        self.code: str | None = None  # the checksum found by the last pass
        self._pass: Iterator[None] | None = self._check()
        self._rest = 0

    def cycle(self) -> None:
        if self._pass is None:
            self._rest += 1
            if self._rest >= _REST_CYCLES:
                self._pass = self._check()
        else:
            self._step()

    def _step(self) -> None:
        assert self._pass
        try:
            next(self._pass)
        except StopIteration:
            self._pass = None
            self._rest = 0
        except MemoryError:
            self._pass = None
            self._rest = _REST_CYCLES - _RETRY_CYCLES
            raise

    def check_now(self) -> "Iterator[None]":
        """A whole new pass, as fast as the caller steps it."""
        self.code = None
        self._pass = self._check()
        while self._pass:
            self._step()
            yield None

    def accepted(self) -> "str | None":
        """The checksum of the code that the audit trail knows."""
        _, code = self._station.state.get(_ACCEPTED) or (None, None)
        return code

    def _check(self) -> "Iterator[None]":
        try:
            digest = yield from identity.code_digest()
            self.code = hexlify(digest).decode()
        except OSError:
            self.code = "unreadable"
        self._judge_code(self.code)
        yield None
        self._check_parameters()

    def _judge_code(self, code: str) -> None:
        station = self._station
        old_version, old_code = station.state.get(_ACCEPTED) or (None, None)
        if self._may_accept and (old_version, old_code) != (VERSION, code):
            if not station.journal.has_room("audit"):
                return
            with station.state.change(commit=False):
                old = "{} {}".format(old_version, old_code[:16]) if old_code else ""
                station.audit("seal", "firmware", old, VERSION + " " + code[:16], sealed=bool(old_code))
                station.state.put(_ACCEPTED, (VERSION, code))
        self._may_accept = False
        if code == self.accepted():
            station.faults &= ~flags.CODE
        else:
            station.faults |= flags.CODE

    def _check_parameters(self) -> None:
        station = self._station
        parameters = station.parameters
        if not parameters.usable:
            return
        found = parameters.recheck()
        if found == store.COPY_DAMAGED:
            station.alarms.report(DEVICE, flags.PARAMETERS_COPY)
        if found == store.LOST:
            station.faults |= flags.PARAMETERS_CHECK
        else:
            station.faults &= ~flags.PARAMETERS_CHECK
