"""A delivery in words: its preset, what is left, why it is paused, and how it ended."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console import wording
from flowcomp.console.dialog import Row
from flowcomp.fixed import Fixed
from flowcomp.metering import delivery, flags
from flowcomp.parameters.units import base_text
from flowcomp.text import Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Steps
    from flowcomp.metering.line import Line
    from flowcomp.metering.station import Station

_WHY = {
    flags.BY_STOP: ("stopped by a command", "остановлено командой"),
    flags.BY_RESTART: ("the device has restarted", "прибор перезапущен"),
    flags.BY_POWER: ("the supply was failing", "пропадало питание"),
    flags.BY_PRESET: ("the preset is reached", "доза набрана"),
    flags.BY_STORAGE: ("the count cannot be stored", "счёт не удаётся сохранить"),
}


def amount(line: "Line", kind: str, value: "Fixed") -> Text:
    if kind == "mass":
        return Text("{} kg", "{} кг", value.rounded(1))
    if kind == "volume" or not line.product:
        return Text("{} m³", "{} м³", value.text(3))
    return Text("{} m³ at {}", "{} м³ при {}", value.text(3), base_text(line.product.base))


def why_paused(line: "Line") -> "Text | None":
    valve, batch = line.valve, line.batch
    if not (valve and batch) or valve.is_open():
        return None
    if batch.preset and batch.marks & flags.STALE:
        return Text("{}; end the batch", "{}; завершите партию", wording.marks(flags.STALE)[0])
    if valve.alarm and valve.why == flags.BY_ALARM:
        cause = wording.condition(flags.names(valve.alarm, flags.CONDITIONS)[0])
        if valve.alarm not in (flags.NO_FLOW, flags.LOW_FLOW):
            return cause
        advice: Text | str = ""
        if valve.held and not any(valve.usual):
            advice = Text(
                ". The flow is not known yet, so the valve opened only briefly: "
                "run a batch without a preset first{}",
                ". Расход ещё не известен, клапан открывался ненадолго: сначала проведите партию без дозы{}",
                ""
                if valve.values["flow_max"]
                else Text(", or set line{}.flow_max", " или задайте line{}.flow_max", line.number),
            )
        elif valve.alarm == flags.LOW_FLOW:
            advice = Text(
                "; if the flow is truly so low, set line{}.low_flow",
                "; если расход и правда так мал, задайте line{}.low_flow",
                line.number,
            )
        return Text("{}. Check the pump and the meter{}", "{}. Проверьте насос и счётчик{}", cause, advice)
    return Text(*_WHY.get(valve.why, _WHY[flags.BY_STOP]))


def _is_unbatched(line: "Line") -> bool:
    return bool(line.meter and line.meter.flow and not line.batch and line.side is None)


def rows(line: "Line") -> "Steps":
    preset, why = delivery.preset(line), why_paused(line)
    if preset:
        yield Row(Text("  Preset", "  Доза"), amount(line, preset[0], preset[1]))
        yield Row(Text("  Left", "  Осталось"), amount(line, preset[0], preset[2]))
        missed = delivery.uncounted(line)
        if missed and line.meter:
            yield Row(
                Text("  Held back", "  Удержано"),
                Text(
                    "{} of that, as so much may have passed uncounted",
                    "{} из остатка: столько могло пройти без учёта",
                    amount(line, "mass", Fixed.from_scaled(missed, 3))
                    if line.meter.measures_mass
                    else amount(line, "volume", Fixed.from_scaled(missed, 6)),
                ),
            )
    if why:
        yield Row(Text("  Paused", "  Пауза"), why)
    if _is_unbatched(line):
        yield Row(
            Text("  No batch", "  Нет партии"),
            Text("this flow goes on no ticket", "этот расход идёт мимо квитанций"),
        )


def brief(line: "Line") -> "Text | str":
    """The same, for the end of a line of `watch`."""
    preset, why = delivery.preset(line), why_paused(line)
    text: Text | str = Text("; NO BATCH", "; НЕТ ПАРТИИ") if _is_unbatched(line) else ""
    if preset:
        kind, whole, rest = preset
        text = Text(
            "; preset {}, left {}",
            "; доза {}, осталось {}",
            amount(line, kind, whole),
            amount(line, kind, rest),
        )
    return Text("{}; paused: {}", "{}; пауза: {}", text, why) if why else text


def news(station: "Station", mask: int) -> "Steps":
    """Of the lines in the mask, whose deliveries have ended or paused by themselves."""
    for line in station.lines:
        if not mask >> line.index & 1:
            continue
        while line.closed and station.journal.has_room("tickets") and station.jobs.running:
            yield None
        why = why_paused(line)
        if why:
            yield Text("Line {}: paused: {}.", "Линия {}: пауза: {}.", line.number, why)
        elif line.closed:
            yield Text(
                "Line {}: the delivery has ended; its ticket must wait. See `alarms`.",
                "Линия {}: отпуск завершён, квитанция задерживается. См. `alarms`.",
                line.number,
            )
        elif not line.batch:
            yield Text(
                "Line {}: the delivery has ended. `ticket {}` prints its ticket.",
                "Линия {}: отпуск завершён. Квитанция: `ticket {}`.",
                line.number,
                line.last_ticket,
            )
            if line.missed:
                yield Text("Alarm: {}.", "Авария: {}.", wording.marks(line.missed)[0])
