"""The work between cycles: snapshots and archives, one short step at a time."""

from flowcomp.board import elapsed
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering import flags
from flowcomp.storage import wear

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.metering.station import Station

_RETRY_MS = const(10_000)  # after a failed write
_PATIENT_TRIES = const(6)
_WATCH_MS = const(1000)
_COPY_MS = const(570_000)  # with FRAM; a cut-off may hold it back, and it must be within ten minutes


class Housekeeping:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self._saved_at = self._watched_at = self._credited_at = station.board.ticks_ms()
        self._failed_at: int | None = None
        self._tries = 0  # to archive a record, each of which ran out of memory
        self._saving: Iterator[None] | None = None
        self._mirror = False  # flash has not caught up with the archives

    def step(self, ticks: int, hurried: bool = False) -> bool:
        """One write, if any is due. Whether there was. While a command is `hurried`, FRAM is enough."""
        station = self._station
        state = station.state
        if self._saving:
            self._go_on_saving()
            return True
        if station.alarms.unsealed_at is not None:
            station.jobs.start("metering.audit", "log_opening", station.alarms.unsealed_at)
            station.alarms.unsealed_at = None
        if elapsed(ticks, self._watched_at) >= _WATCH_MS:
            self._watch(ticks)
        if station.alarms.waiting and station.journal.has_room("alarms") and state.wear < wear.ALARMS:
            station.alarms.post()
            return True
        if state.newer:
            return False
        if state.in_fram():
            if not hurried and state.refresh():
                return True
            if state.changed:
                self._saving = state.save_in_steps()
                return True
        if self._failed_at is not None and elapsed(ticks, self._failed_at) < _RETRY_MS:
            return False
        self._failed_at = None
        if hurried and state.in_fram() and station.journal.has_room("alarms"):
            return False
        return self._write_flash(ticks)

    def _go_on_saving(self) -> None:
        assert self._saving
        try:
            next(self._saving)
        except StopIteration:  # also the step after an exception
            self._saving = None

    def _watch(self, ticks: int) -> None:
        station = self._station
        state = station.state
        state.check_fram()
        credit, rest = divmod(elapsed(ticks, self._credited_at), wear.MS_A_WRITE)
        state.wear, self._credited_at = max(min(state.wear, wear.MOST) - credit, 0), ticks - rest
        station.faults = station.faults & ~flags.WEAR | (flags.WEAR if state.wear >= wear.MODBUS else 0)
        if station.clock.jump:
            from flowcomp.metering.recovery import log_jump

            log_jump(station)
        self._watched_at = ticks

    def _write_flash(self, ticks: int) -> bool:
        station = self._station
        state, journal = station.state, station.journal
        interval = _COPY_MS if state.in_fram() else station.checkpoint_ms
        overdue = elapsed(ticks, self._saved_at) >= interval
        if overdue and not (station.moved or state.changed or state.only_in_fram):
            self._saved_at, overdue = ticks, False  # there is nothing that only a checkpoint would keep
        if journal.waiting() and not (overdue or state.changed):
            # A long record may find no gap beside the command that made it, and FRAM can hold it meanwhile.
            if state.in_fram() and self._tries < _PATIENT_TRIES:
                self._failed_at = ticks  # stays if memory runs out
            self._tries += 1
            journal.deliver()
            self._tries, self._failed_at = 0, None
            failed = journal.failed
            self._mirror = state.only_in_fram  # else the record is in the outbox on flash
        elif overdue or journal.waiting() or self._mirror or state.flash_failed:
            failed = not self.checkpoint()
        else:
            return False
        if failed:
            self._failed_at = ticks
        return True

    def checkpoint(self) -> bool:
        """Put the totals on flash now. Whether that worked."""
        station = self._station
        station.remember_last_good()
        station.state.save(flash=True)
        self._saved_at = station.board.ticks_ms()
        if station.state.flash_failed:
            return False
        self._mirror = station.moved = False
        return True
