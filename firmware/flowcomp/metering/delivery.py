"""The rarely run part of a delivery: the checks before a valve opens, what it learns, and its outcome."""

from flowcomp.board import POWER_FAILING, elapsed
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed
from flowcomp.metering import flags, totals
from flowcomp.metering.inputs import Loop, micro
from flowcomp.metering.valve import FULL, SLOW
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.metering.batch_state import Batch
    from flowcomp.metering.line import Line
    from flowcomp.metering.station import Station
    from flowcomp.metering.valve import Valve
    from flowcomp.storage.state import State

# The part of its usual flow below which an open valve is not believed. Without a preset it may be throttled.
_PRESET_SHARE = const(3)
_FREE_SHARE = const(10)
_SLOWEST = const(20)  # the slow stage's least flow is at least this part of the fast stage's
_REMEMBERED = const(5)
_GREATEST = const(250_000_000)  # 250 m³/h or t/h: feared of a line that has no habit and no flow_max
_JITTER_MS = const(500)  # of a time that is measured in cycles
_ROUNDING_MS = const(375)  # by which `Valve.lag_ms` rounds up the fall from full flow
_LOST_MS = const(350)  # a cycle that was not stored, and may have been late
_DRIFT_NA = const(640_000)  # 4 % of the span, over a loop's last two remembered readings

# Sections, with the line's number.
_HABITS = "habits"  # overruns in mL or g; the usual flows of the slow and the fast stage; the lag in ms
_TIMES = (
    "times"  # recent ms: from opening to the first pulse; of flow after a cut-off; after one at full flow
)
_OVERRUNS = "overruns"  # as 1.0.0 kept them, in pulses


def refusal(line: "Line", english: str, russian: str, *args: object) -> Refusal:
    return Refusal("Line {}: {}", "Линия {}: {}", line.number, Text(english, russian, *args))


def _unit(which: int) -> int:
    """Of a sum, in a gram or a millilitre."""
    return totals.GRAM if which == totals.MASS else 1 if which == totals.GROSS else 100_000


def left(line: "Line") -> int:
    """Of the open batch's preset, in the unit of its sum. What has leaked has reached the customer too."""
    batch = line.batch
    assert batch and batch.preset
    which, amount = batch.preset
    _, volume, milligrams = batch.conditions.get(flags.LEAK, (0, 0, 0))[:3]
    leaked: int = (milligrams // 1000 if which == totals.MASS else volume) * _unit(which)
    return amount - (line.sums[which] - totals.unpack(batch.opening)[which]) - leaked


def uncounted(line: "Line") -> int:
    """The mL or g that may have passed uncounted in the open batch."""
    assert line.batch
    return line.batch.conditions.get(flags.LOW_FLOW, (0,) * 5)[4] or 0


def preset(line: "Line") -> "tuple[str, Fixed, Fixed] | None":
    """Its kind, its amount and what is left of that, in kg or m³."""
    if not (line.batch and line.batch.preset):
        return None
    which, amount = line.batch.preset
    kind, places = {totals.MASS: ("mass", 17), totals.GROSS: ("volume", 6)}.get(which, ("standard", 11))
    return kind, Fixed.from_scaled(amount, places), Fixed.from_scaled(left(line), places)


def _habits(state: "State", line: "Line") -> "list[Any]":
    assert line.meter
    number = str(line.number)
    habits: list[Any] | None = state.get(_HABITS + number)
    if habits is None:
        habits = [
            [line.meter.quantity_of(each) for each in state.get(_OVERRUNS + number) or ()],
            0,
            0,
            0,
        ]
        if habits[0]:
            state.put(_HABITS + number, habits)
    state.put(_OVERRUNS + number, None)
    return habits


def _times(state: "State", line: "Line") -> list[list[int]]:
    times: list[list[int]] = state.get(_TIMES + str(line.number)) or [[], []]
    return (times + [[]])[:3]


def _range(times: list[int]) -> tuple[int, int]:
    """The second least and the second greatest, as one odd time may have been a failing meter's."""
    if len(times) < 3:
        return times[0], times[0]
    times = sorted(times)
    return times[1], times[-2]


def _tune_times(state: "State", line: "Line", valve: "Valve", lag_ms: int) -> None:
    """What is expected of an opening and of a closing. The more they scatter, the more is let pass."""
    rises, slow, full = _times(state, line)
    valve.delay_ms, valve.late_ms, valve.closing_ms = 0, valve.close_ms, []
    assert line.meter
    # A closing is counted in whole pulses, and may have passed two more.
    rounding_ms = line.meter.quantity_of(2) * 3_600_000 // (max(valve.usual) or _GREATEST)
    longest_ms = max([lag_ms] + [each + rounding_ms for each in slow + full])
    valve.usual_lag_ms = longest_ms if lag_ms or slow or full else valve.close_ms
    if rises:
        least, most = _range(rises)
        valve.delay_ms, valve.late_ms = min(rises), 2 * most - least + _JITTER_MS
    for closings in (slow, full or slow):  # a valve that travels takes longer from full flow, never less
        least, most = _range(closings or [0])
        valve.closing_ms.append(max(2 * least - most, 0))


def tune(state: "State", line: "Line", valve: "Valve") -> None:
    """Give the valve its figures for the line's parameters, its habits and its open batch."""
    meter, batch = line.meter, line.batch
    assert meter
    values = valve.values
    valve.needs_permissive = values["permissive"]
    valve.close_ms, valve.no_flow_ms = values["close_time"] * 1000, values["no_flow_time"] * 1000
    overruns, slow, full, lag_ms = _habits(state, line)
    flow_max = micro(values["flow_max"]) or 0
    valve.greatest, usual_full = full or flow_max or _GREATEST, full
    slow, full = max(slow, valve.peaks[SLOW]), max(full, valve.peaks[FULL])
    valve.overruns, valve.usual = overruns, [0, slow, full]
    # The median, so that the scatter of single deliveries moves nothing.
    valve.overrun = meter.pulses_for(sorted(overruns)[(len(overruns) - 1) // 2]) if overruns else 0
    valve.approach = meter.pulses_for(full * lag_ms // 2_400_000)  # one and a half lags at full flow
    _tune_times(state, line, valve, lag_ms)
    valve.state = state
    valve.noted = valve.greatest + valve.greatest // 8
    valve.most = flow_max * 5 // 4
    if values["low_flow"] is None:
        valve.share = _PRESET_SHARE if batch and batch.preset else _FREE_SHARE
        least = max(full // valve.share, micro(values["flow_min"]) or 0)
        valve.least = [0, max(slow // valve.share, least // _SLOWEST), least]
    else:
        valve.share = 0
        valve.least = [values["low_flow"].scaled(6)] * 3
    if batch and batch.preset:
        which = batch.preset[0]
        first = values["slow_start"].scaled(3) * _unit(which)
        last = values["slow_finish"].scaled(3) * _unit(which)
        valve.goal = line.sums[which] + left(line)
        valve.slow_from = valve.goal - last
        # The slow finish moves up with the cut-off, by what may have passed uncounted.
        finish = line.pulses_for(which, last) or 0
        valve.approach = max(valve.approach, finish - valve.overrun)
        valve.overrun += meter.pulses_for(uncounted(line))
        if batch.preset[1] > first + last and not usual_full:  # the lag that it knows is the slow stage's
            valve.usual_lag_ms = valve.close_ms
        if not valve.is_open():
            valve.slow_until = line.sums[which] + first


def mark_stale(station: "Station") -> None:
    """At the start: mark the batches whose last flow may be missing from the totals that were found."""
    for line in station.lines:
        batch = line.batch
        if batch and line.valve and not batch.marks & flags.STALE:
            unsaved = not station.state.in_fram() if batch.unsaved is None else batch.unsaved
            if unsaved or batch.marks & flags.SUSPECT:
                batch.marks |= flags.STALE
                line.store()
            else:
                _allow_for_closing(station.state, line.valve)


def _allow_for_closing(state: "State", valve: "Valve") -> None:
    """Nothing counted what passed as the valve shut, if it was open when the device went off."""
    flow = valve.store(0)
    if flow:
        flow = max(flow, valve.noted)
        valve.write_off(0, flow * (valve.usual_lag_ms + _LOST_MS) // 3_600_000, flags.AT_RESTART)
        state.save()


def check_opening(station: "Station", line: "Line", order: int) -> None:
    """Raises a Refusal unless a valve may open for this order."""
    if not line.valve:
        return
    if station.faults & flags.POWER or station.board.input(POWER_FAILING):
        raise refusal(line, "the supply is failing.", "пропадает питание.")
    if order <= line.stopped:
        raise refusal(line, "cancelled by a later stop.", "отменено последующим остановом.")
    if not line.valve.is_permitted():
        raise refusal(line, "the permissive input is off.", "нет сигнала разрешения.")


def check_rest(line: "Line", batch: "Batch") -> None:
    """Raises a Refusal unless what is left of the batch's preset, if it has one, can be delivered."""
    if not (batch.preset and line.valve):
        return
    if batch.marks & flags.STALE:
        raise refusal(
            line,
            "flow before the restart may be missing, so what is left of the preset is not known. "
            "Measure what was delivered, and end the batch.",
            "расход перед перезапуском мог быть не учтён, остаток дозы неизвестен. "
            "Измерьте отпущенное и завершите партию.",
        )
    pulses = line.pulses_for(batch.preset[0], left(line))
    if pulses is None or pulses <= line.valve.overrun or line.valve.why == flags.BY_PRESET:
        raise refusal(
            line,
            "nothing is left of the preset, it may have passed uncounted, or it cannot be measured now. "
            "End the batch.",
            "доза уже отпущена, могла пройти без учёта или сейчас не измеряется. Завершите партию.",
        )


def open_valve(station: "Station", line: "Line") -> None:
    """For the open batch, which is stored and has passed the checks."""
    valve, batch = line.valve, line.batch
    assert valve and batch and line.meter
    state = station.state
    tune(state, line, valve)
    line.meter.compare_anew()
    valve.paused = any(valve.peaks)
    if not valve.paused:
        valve.rise_ms = valve.lag_ms = valve.cut_flow = 0
    # A restart must not take it for a pause.
    if not valve.store(max(valve.peaks) * 9 // 8 + 1) and state.in_fram():
        state.save()
    if not batch.preset or valve.aim(batch.preset[0]):
        valve.open()


def miss(line: "Line") -> int:
    """The mark for a batch that has missed its preset by more than the tolerance and two pulses, or 0."""
    batch = line.batch
    if not (batch and batch.preset and line.valve):
        return 0
    which, amount = batch.preset
    rest = left(line)
    pulses = line.pulses_for(which, abs(rest))
    if abs(rest) * 100_000 <= amount * line.valve.values["tolerance"].scaled(3) or pulses in (0, 1):
        return 0
    if rest < 0:
        return flags.OVERFILL
    return 0 if batch.marks & flags.STALE else flags.SHORT


def note_drift(line: "Line") -> None:
    """As a batch ends: a signal that is running away may be one that has yet to leave its range."""
    stream, batch = line.stream, line.batch
    assert stream and batch
    density = stream.densitometer.loop if stream.densitometer else None
    for condition, loop in ((flags.TEMP, stream.temp), (flags.DENSITY, density)):
        if isinstance(loop, Loop) and len(loop.trail) > 2 and condition not in batch.conditions:
            first, second, third = loop.trail[-3:]
            now = loop.taken_na or 0
            if abs(now - second) > _DRIFT_NA and (third - second) * (now - third or second - first) > 0:
                loop.look_back(2 * now - second)
                line.note(condition, 0)
                batch.conditions[condition][3] = flags.DRIFTING


def learn(state: "State", line: "Line", missed: int) -> None:
    """From the batch that is ending. Call it inside `state.change()`."""
    valve, meter, batch = line.valve, line.meter, line.batch
    assert valve and meter and batch
    unsound = flags.NO_FLOW | flags.MISMATCH | flags.AIR | flags.STUCK | flags.LEAK
    # A valve that has become slower or quicker is at first taken for a failing meter, and must be learned.
    doubt = batch.conditions[flags.LOW_FLOW][3] if flags.LOW_FLOW in batch.conditions else None
    if (
        valve.why not in (flags.BY_PRESET, flags.BY_STOP)
        or any(bit & unsound for bit in batch.conditions)
        or doubt == 0
    ):
        return
    overruns, slow, full, lag_ms = _habits(state, line)
    _, slow_peak, full_peak = valve.peaks
    # A valve that travels takes longest from full flow, so a lesser delivery must not shorten its lag.
    least_lag_ms = lag_ms if full_peak < full * 7 // 8 else 0
    # A short opening never reaches its flow, so a habit sinks only slowly, and not at all in a small batch.
    is_small = line.sums[totals.PULSES] - totals.unpack(batch.opening)[totals.PULSES] < 3 * valve.approach
    slow = max(slow_peak, slow * 3 // 4 if slow_peak else slow)
    full = max(full_peak, full * 3 // 4 if full_peak and not is_small else full)
    # A valve that shut from full flow says nothing about one that shuts from slow flow.
    was_slow = valve.why == flags.BY_PRESET and valve.cut_flow <= (slow * 3 // 2 or full // 2)
    after = elapsed(line.count, valve.cut_count)
    was_full = 0 < full * 7 // 8 <= valve.steady
    times = _times(state, line)
    closings = times[1 + was_full]
    if slow_peak or full_peak:
        times[0].append(valve.rise_ms)
    believed = doubt != flags.EARLY_END
    if valve.steady and (was_slow or was_full):
        # Only a preset is cut off on a pulse, so that no part of one is in `after`.
        quantity = meter.quantity_of(max(after - (not was_slow), 0))
        closing_ms = min(quantity * 3_600_000 // max(valve.steady, valve.cut_flow), valve.lag_ms)
        if closings and not believed and abs(closings[-1] - closing_ms) <= valve.closing_ms[was_full] // 8:
            closings[:], believed = closings[-1:], True  # twice alike, it is the valve
            times[2] = times[2] if was_full else []
        closings.append(closing_ms)
        # The change to slow flow shows what a shut from full flow passes, unless a pause took longer.
        if believed and not (was_full or valve.paused) and full_peak >= full * 7 // 8 > 0:
            travels = valve.lag_ms > closing_ms + _JITTER_MS
            times[2].append(valve.lag_ms - _ROUNDING_MS if travels else closing_ms)
    state.put(_TIMES + str(line.number), [each[-_REMEMBERED:] for each in times])
    if valve.why == flags.BY_PRESET and believed:
        lag_ms = max(valve.lag_ms, least_lag_ms)
        if (missed == flags.SHORT and not doubt) or (missed and was_slow):
            overruns = []  # what was learnt has proved wrong
        if was_slow:
            overruns = (overruns + [meter.quantity_of(after)])[-_REMEMBERED:]
    state.put(_HABITS + str(line.number), [overruns, slow, full, lag_ms])
