"""The state machine of a line's delivery: the part that runs in and between the cycles.

Only `open` leaves SHUT, and `delivery` calls it after its checks. Whatever shuts the valve needs
no storage and loads no code. docs/deliveries.md draws the states.
"""

from flowcomp.board import PERMISSIVE, VALVE_FAST, VALVE_SLOW, elapsed
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering import flags, totals

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.board import Board
    from flowcomp.metering.line import Line
    from flowcomp.metering.meter import Meter
    from flowcomp.storage.state import State

SHUT = const(0)
SLOW = const(1)
FULL = const(2)
CLOSING = const(3)  # told to shut; what still flows belongs to the batch

_QUIET_MS = const(1000)  # without a pulse: the flow has stopped
_RISING_MS = const(3000)  # after opening, the measured rate says little about the next second
_PATIENCE = const(3)  # times close_time, for a valve that is late
_CYCLE_MS = const(250)
_AIR_MS = const(2000)
_DIP_MS = const(700)  # shorter dips of the flow say nothing
_FEW_PULSES = const(4)
_FAR_MS = const(60_000)

_SECTION = "valve"  # with the line's number


class Valve:
    # `delivery.tune` sets these. Flows are in the meter's unit, and listed by stage.
    values: "dict[str, Any]"  # the line's parameters for the valve
    overruns: list[int]  # mL or g that passed after the cut-off, in recent deliveries
    overrun: int  # pulses, with those that the open batch may have failed to count
    approach: int  # pulses before the cut-off at which the fast stage must have been told to shut
    usual: list[int]  # flows
    least: list[int]  # flows below which the count is unsound
    share: int  # and so it is below this part of the highest flow; 0: it is not
    most: int  # the flow above which it is; 0: none
    goal: int  # the value of the preset's sum at which the preset is delivered
    slow_until: int  # its values between which the fast stage is open
    slow_from: int
    greatest: int  # the flow that is feared while none has been seen
    usual_lag_ms: int
    closing_ms: list[int]  # the flow is due to go on for so long after a cut-off; and after one at full flow
    delay_ms: int  # from opening to the first pulse, at the least
    late_ms: int  # and at the most
    close_ms: int
    no_flow_ms: int
    needs_permissive: bool
    state: "State"
    noted: int  # the highest flow that a restart would allow for

    def __init__(self, board: "Board", line: "Line") -> None:
        self.stage = CLOSING
        self.why = flags.BY_RESTART
        self.alarm = 0  # the condition, if that was why
        self.to_go: int | None = None  # pulses to the cut-off, from the line's count in the last cycle
        self.peaks = [0, 0, 0]  # in this batch
        self.steady = 0  # the flow that is due to go on, if the count is sound
        self.cut_count = 0  # when it was told to shut
        self.lag_ms = 0  # in this batch: from then to the last pulse, or for full flow to fall to half
        self.quiet_ms = 0
        self.settled = False  # it has just shut, and the station has yet to act on that
        self._board = board
        self._line = line
        self.index = line.index
        self._flowed = True  # a sound flow has been seen since it opened
        self._missed = 0  # mL or g that the usual flow would have given, and are not written off yet
        self.held = False  # the order stands, but the outputs are off until a pulse comes
        self._span_ms = self._span_count = 0  # the last cycle before the cut-off, and the count at its start
        self._stage_ms = self._low_ms = self._due_ms = self._steered_at = self._air_ms = 0
        # An opening sets these too. Here they make MicroPython's table grow while the heap is fresh.
        self.paused = False  # earlier in this batch
        self.rise_ms = 0  # the batch's longest wait for a first pulse
        self.cut_flow = 0  # when it was told to shut
        self._expected = SLOW  # the stage whose flow should have arrived by now
        self._echo_ms = 0  # for so long, a short pause may still show in the flow
        self._lead_ms = 0  # of `_low_ms`, in which nothing can have flowed
        self._flow = 0  # in the last cycle with pulses
        self._unseen_ms = 0  # open with no pulse, between a cycle and a stop; it counts only against a preset

    def store(self, flow: int) -> int:
        """For a restart: 0 once it has shut, or a flow that it reached. Returns the batch's last, or 1."""
        line, state = self._line, self.state
        number = str(line.number)
        serial, last = state.get(_SECTION + number) or (0, 1)
        last = last if serial == line.serial else 1
        if flow != last:  # so that a start costs no second write
            state.put(_SECTION + number, (line.serial, flow))
        return last

    def is_shut(self) -> bool:
        return self.stage == SHUT

    def is_open(self) -> bool:
        return SLOW <= self.stage <= FULL

    def is_permitted(self) -> bool:
        return not self.needs_permissive or self._board.input(PERMISSIVE + self.index)

    def open(self) -> None:
        """For the line's open batch, at which the valve has been aimed if that has a preset."""
        self._echo_ms = self.close_ms if self.stage == CLOSING else 0
        if self._echo_ms and self._flowed:  # if not, the wait for the flow goes on
            self._account(self._stage_ms // 2)  # the first cycle of that time began before the cut-off
        self.why = self.alarm = self.quiet_ms = self._air_ms = self._flow = self.steady = 0
        self._flowed = False
        self.held = self.held and self._low_ms > 0  # a pause does not renew its time
        self._lead_ms, self._steered_at = self.delay_ms, self._board.ticks_ms()
        self._expected = SLOW
        self._set(SLOW)

    def close(self, why: int, alarm: int = 0) -> int:
        """Returns the alarm."""
        if self.is_open():
            line, board = self._line, self._board
            if not self._flowed:
                self.steady = 0
            elif self.stage == SLOW:
                self.steady = min(self.steady, self.peaks[SLOW])
            self._set(CLOSING)
            self.why, self.alarm, self.to_go = why, alarm, None
            self.cut_count, self.cut_flow = board.pulses(line.index), self._flow
            ms = elapsed(board.ticks_ms(), self._steered_at)
            self._span_ms += ms
            if self.cut_count == line.count and not (self._flowed or self._flow or self.held):
                self._unseen_ms += ms
            self._span_count = line.count - line.increments[totals.PULSES]
        return alarm

    def _set(self, stage: int) -> None:
        self._board.output(VALVE_FAST + self.index, stage == FULL)
        self._board.output(VALVE_SLOW + self.index, SLOW <= stage <= FULL and not self.held)
        self.stage = stage
        self._stage_ms = 0

    def _hold(self, held: bool) -> None:
        """A valve's lag delays its flow but does not shorten it, so a slow valve's pulses will yet come."""
        self.held = held
        self._echo_ms = self.close_ms
        self._set(SLOW)

    def watch(self) -> int:
        """Between cycles: cut off on the very pulse, or on a lost permissive. Returns an alarm, or 0."""
        line = self._line
        if not self.is_open():
            self.to_go = None
        elif self.to_go is not None and elapsed(self._board.pulses(line.index), line.count) >= self.to_go:
            self.close(flags.BY_PRESET)
        elif not self.is_permitted():
            return self.close(flags.BY_ALARM, flags.NO_PERMISSIVE)
        return 0

    def due_ms(self, ticks: int) -> int:
        """Until the cut-off that is `to_go` away; negative if it is overdue."""
        return self._due_ms - elapsed(ticks, self._steered_at)

    def steer(self, ms: int) -> int:
        """After the line's cycle, unless the valve is shut. Returns an alarm, or 0."""
        line = self._line
        meter, batch = line.meter, line.batch
        assert meter
        self._stage_ms += ms
        self.quiet_ms = 0 if line.increments[totals.PULSES] else self.quiet_ms + ms
        if self.stage == CLOSING:
            return self._settle(meter, ms)
        self._span_ms = ms
        self._steered_at = self._board.ticks_ms()
        alarm = self._doubt(meter, ms)
        if alarm or not batch:
            self.steady = 0
            return self.close(flags.BY_ALARM, alarm)
        stage = FULL if self._stage_ms >= _RISING_MS else self.stage
        if batch.preset:
            which = batch.preset[0]
            to_go = self.aim(which)
            if to_go is None:
                return self.close(flags.BY_ALARM, flags.UNREDUCED)
            if to_go <= 0:
                return self.close(flags.BY_PRESET)
            fast = self.slow_until <= line.sums[which] < self.slow_from and to_go > self.approach
            risen = self.peaks[FULL] or meter.flow * 15 // 16 <= self.peaks[SLOW]  # the slow flow is known
            stage = FULL if fast and self._flowed and risen else SLOW
        if stage != self.stage:
            self._set(stage)
            self._stage_ms = _RISING_MS
            self._expected = SLOW
        return 0

    def _doubt(self, meter: "Meter", ms: int) -> int:
        """The alarm for which the count can be trusted no longer, or 0."""
        line, flow, stage, peaks = self._line, meter.flow, self.stage, self.peaks
        if line.conditions & flags.MISMATCH:
            return flags.MISMATCH
        self._air_ms = self._air_ms + ms if line.conditions & flags.AIR else 0
        if self._air_ms >= _AIR_MS:
            return flags.AIR
        self._echo_ms -= ms
        floors = self.least
        high = 0 < self.most < flow
        if not self.quiet_ms:
            steady, self._flow = min(flow, self._flow), flow  # one cycle's reading may be a burst of noise
            if steady > peaks[stage] and (stage == FULL or not peaks[FULL]):
                peaks[stage] = steady
                if self.share:
                    floors[stage] = max(floors[stage], steady // self.share)
                if steady > self.noted:
                    self.noted = steady + steady // 8
                    self.store(self.noted)
            if stage == SLOW and flow > peaks[FULL] // 2 > peaks[SLOW]:
                self.lag_ms = self._stage_ms - (_RISING_MS - _CYCLE_MS * 3 // 2)  # rounded up
            # The fast stage, too, has no_flow_time to give its flow.
            if stage == FULL and (flow >= floors[FULL] or self._stage_ms > _RISING_MS + self.no_flow_ms):
                self._expected = FULL
            if flow >= floors[self._expected] and not high:
                if not self._flowed:
                    self._begin(meter, steady)
                self._low_ms = self._missed = self._unseen_ms = 0
                self.steady = steady
                return 0
        self._low_ms = low_ms = self._low_ms + ms
        overdue = low_ms >= self.no_flow_ms
        if high:
            return flags.FLOW_RANGE if overdue else 0
        # What would have passed by now, if it is the meter that has failed.
        usual = max(peaks[stage], self.usual[stage], self.steady) or self.greatest
        if not self.held:
            self._missed += max(usual - (0 if self.quiet_ms else flow), 0) * ms // 3_600_000
        least = max(peaks[self._expected], self.usual[self._expected]) or usual
        if not overdue and meter.pulses_for(least * low_ms // 3_600_000) <= _FEW_PULSES:
            return 0  # a slow meter's pause
        if stage == FULL and peaks[FULL] < 2 * peaks[SLOW]:  # the fast stage's flow has not been seen
            self.steady = max(self.steady, self.greatest)
        # And by the time that the valve has shut, if that is left to the next cycle.
        flowed = self._flowed
        ahead_ms = _CYCLE_MS + (ms + self.usual_lag_ms if flowed else -self._lead_ms)
        missed = meter.pulses_for(usual * (low_ms + self._unseen_ms + ahead_ms) // 3_600_000)
        spent = self.to_go is not None and missed >= self.to_go  # `missed` is rounded down
        if overdue or (spent and flowed):
            self._give_up(ms if flowed else low_ms)
            return flags.NO_FLOW if self.quiet_ms >= self.no_flow_ms else flags.LOW_FLOW
        if spent and not self.held:
            self._missed += usual * _CYCLE_MS // 3_600_000  # what is left is too little to open for
            self._hold(True)
        elif flowed and low_ms > _DIP_MS:
            self.write_off(ms, self._missed)
        return 0

    def _begin(self, meter: "Meter", steady: int) -> None:
        """The meter counts, and the valve has not long been open."""
        waited = self._low_ms
        self.rise_ms = max(self.rise_ms, waited)
        flow = max(meter.flow, self.usual[SLOW], self.peaks[SLOW])
        # A pump or a travelling valve builds its flow up. A freed meter shows all of it at once.
        sudden = meter.flow > flow * (3 if steady else 2) // 4
        if sudden and meter.pulses_for(flow * (waited - self.late_ms) // 3_600_000) > _FEW_PULSES:
            missed = flow * (waited - self._lead_ms) // 3_600_000
            self.write_off(waited, min(missed, self._missed), flags.LATE_START)
        if self.held:
            self._hold(False)
        self._lead_ms = 0
        self._flowed = steady > 0 and self._echo_ms <= 0

    def _give_up(self, ms: int) -> None:
        """The valve shuts with no count, so what flows in its lag is missed too."""
        flow = max(self.peaks + self.usual + [self.steady])
        self.write_off(ms, self._missed + flow * self.usual_lag_ms // 3_600_000)
        self._low_ms = 0

    def write_off(self, ms: int, missed: int, fault: int = 0) -> None:
        """What may have passed uncounted goes on the ticket, and comes off the preset."""
        line = self._line
        if line.batch:
            assert line.meter
            line.note(flags.LOW_FLOW, ms, missed)
            line.batch.conditions[flags.LOW_FLOW][3] = fault
            self.overrun += line.meter.pulses_for(missed)
        self._missed = 0

    def aim(self, which: int) -> "int | None":
        """Work out the pulses to the cut-off at present conditions, if that can be done."""
        line = self._line
        value = line.sums[which]
        pulses = line.pulses_for(which, self.goal - value)
        if pulses is None:
            return None
        assert line.meter
        pulses -= self.overrun
        frequency = line.meter.frequency
        due_ms = min(pulses * 1_000_000_000 // frequency, _FAR_MS) if frequency else _FAR_MS
        rising = not self.is_open() or (self.stage == SLOW and self._stage_ms < _RISING_MS)
        if rising and value >= self.slow_from:
            due_ms = min(due_ms, _RISING_MS // 2)
        self._due_ms = due_ms
        self.to_go = pulses
        return pulses

    def _settle(self, meter: "Meter", ms: int) -> int:
        waited = self._stage_ms
        close_ms, quiet_ms = self.close_ms, self.quiet_ms
        if not quiet_ms:
            self.lag_ms = max(self.lag_ms, waited)
            # First pulses that come late do not show that none were missed before them.
            if meter.flow >= self.least[SLOW] and (self._flowed or self._low_ms + waited <= self.late_ms):
                self._low_ms = self._missed = 0
        if waited < close_ms:
            return 0
        if quiet_ms >= _QUIET_MS or waited >= _PATIENCE * close_ms:
            self._account(waited)
            self.store(0)
            self._flowed = self.settled = True
            self._set(SHUT)
        elif not quiet_ms and waited - ms >= close_ms:
            self._line.note(flags.STUCK, ms)
            return flags.STUCK
        return 0

    def _account(self, ms: int) -> None:
        """Has the flow been counted that was due around the cut-off, which was `ms` ago?"""
        line = self._line
        meter, count = line.meter, line.count
        steady = self.steady
        assert meter
        missed = meter.pulses_for(self._missed) - 3 * elapsed(count, self.cut_count)
        ms = min(ms, self.closing_ms[steady >= self.usual[FULL] * 7 // 8])
        due = meter.pulses_for(steady * (self._span_ms + ms) // 3_600_000)
        counted = elapsed(count, self._span_count)
        # The flow had gone before, and never came back. A slow meter's pause says nothing.
        few = _FEW_PULSES if counted or self._flowed else 1
        if missed > few or (self._low_ms > _DIP_MS and not (self._flowed and self._missed)):
            if self.alarm != flags.FLOW_RANGE:
                self._give_up(0 if self._flowed else self._low_ms)
        elif due - due // 4 > counted + _FEW_PULSES:
            most = max(steady, self.cut_flow) * (self._span_ms + self.usual_lag_ms) // 3_600_000
            self.write_off(0, most - meter.quantity_of(counted), flags.EARLY_END)
        self._missed = self._low_ms = self._unseen_ms = 0
