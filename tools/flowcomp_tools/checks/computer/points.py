"""Makes the points: asks for a signal, and compares what the device makes of it."""

from statistics import median

from flowcomp.board import elapsed
from flowcomp.parameters.settings import Settings
from flowcomp.text import Refusal, Text
from flowcomp_tools.checks.computer import readings
from flowcomp_tools.checks.computer.plan import LinePlan, Scale
from flowcomp_tools.checks.computer.protocol import Protocol, Row, Section, figure
from flowcomp_tools.checks.computer.readings import Inputs
from flowcomp_tools.checks.outcome import Outcome
from flowcomp_tools.checks.person import Person
from flowcomp_tools.checks.station import SPAN_MA
from flowcomp_tools.usb.device import Device

_NAMES = {
    "temp": Text("Temperature, °C", "Температура, °C"),
    "pressure": Text("Pressure, MPa", "Давление, МПа"),
    "density": Text("Density, kg/m³", "Плотность, кг/м³"),
    "density_temp": Text("Density's temperature, °C", "Температура плотности, °C"),
    "density_pressure": Text("Density's pressure, MPa", "Давление плотности, МПа"),
    "gross": Text("Volume, m³", "Объём, м³"),
    "v15": Text("Volume at 15 °C, m³", "Объём при 15 °C, м³"),
    "v20": Text("Volume at 20 °C, m³", "Объём при 20 °C, м³"),
    "mass": Text("Mass, kg", "Масса, кг"),
}
_PULSES = Text("Pulses", "Импульсы")
_FREQUENCY = Text("Frequency, Hz", "Частота, Гц")
_NO_SIGNAL = Text("no signal; check its wires", "нет сигнала; проверьте провода")
_GENERATOR = Text("check the generator and its signal's level", "проверьте генератор и уровень сигнала")
_SEE_ABOVE = Text("see the rows above, and `alarms`", "см. строки выше и `alarms`")
_LEAST_MA = 1  # below it nothing is connected
_WAITING_READINGS = 20  # for the first pulse
_STILL_READINGS = 3


def _loop_hint(found: list[Inputs], loop: int, applied: float) -> Text:
    current = readings.mean(found, f"loop{loop}")
    if current is None:
        return Text("its converter is silent", "АЦП не отвечает")
    if current < _LEAST_MA:
        return _NO_SIGNAL
    if abs(current - applied) > SPAN_MA / 100:  # calibrating would hide the fault
        return Text(
            "too far off to calibrate; check which input is fed, and its shunt",
            "отклонение слишком велико для калибровки; проверьте номер входа и шунт",
        )
    return Text("run `calibrate {}`", "выполните `calibrate {}`", loop)


def _feed(loop: int, milliamperes: float) -> Text:
    return Text("Feed {} mA to input {}.", "Подайте {} мА на вход {}.", figure(milliamperes, 3), loop)


class Points:
    def __init__(self, device: Device, person: Person, settings: Settings, protocol: Protocol) -> None:
        self._device, self._person, self._settings, self._protocol = device, person, settings, protocol

    def _scale(self, loop: int) -> Scale:
        return Scale(self._settings.section("loop", loop - 1))

    def current_input(self, loop: int, currents: list[float]) -> None:
        section = self._protocol.section(Text("Input {}", "Вход {}", loop))
        scale, label = self._scale(loop), f"loop{loop}"
        for current in currents:
            name = Text("Current, mA", "Ток, мА")
            if not self._person.does(_feed(loop, current)):
                section.skip(name, Text("from {} mA on", "начиная с {} мА", figure(current, 3)))
                break
            found = readings.settled(self._device)
            hint = _loop_hint(found, loop, current)
            section.compare(name, current, readings.mean(found, label), 4, hint, SPAN_MA)
            name = Text("  its value", "  значение")
            section.compare(name, scale.value(current), readings.mean(found, label, 1), 4, hint, scale.span)
        self._person.say(section.as_text(self._person.language))

    def flow(self, line: LinePlan, hertz: int, pulses: int, share: float, timed: bool) -> None:
        """`share` places the conditions in their ranges. `timed`: the board measures a frequency."""
        section = self._protocol.section(Text("Line {}, {} Hz", "Линия {}, {} Гц", line.number, hertz))
        conditions = self._conditions(section, line, share)
        if conditions is None:
            section.skip(_NAMES["mass"], Text("a condition has no value", "нет значения одного из условий"))
        else:
            try:
                expected = line.totals(hertz, pulses, conditions)
            except Refusal as refusal:
                section.skip(_NAMES["mass"], refusal.text)
            else:
                self._burst(section, line, hertz, pulses, expected, timed)
        self._person.say(section.as_text(self._person.language))

    def _conditions(self, section: Section, line: LinePlan, share: float) -> dict[str, float] | None:
        """An input for which there is no source keeps its transmitter, and is taken as it reads."""
        stay = Text(
            "Leave it on. If you have no source for it, skip, and give it any steady signal.",
            "Не отключайте его. Если источника не хватает, подайте любой постоянный сигнал и пропустите.",
        )
        fed: dict[int, float | None] = {}
        for name, loop in line.loops.items():
            if loop not in fed:
                current = self._scale(loop).current(line.usable(name), share)
                request = Text("{} ({}) {}", "{} ({}) {}", _feed(loop, current), _NAMES[name], stay)
                fed[loop] = current if self._person.does(request) else None
        found = readings.settled(self._device) if fed else []
        conditions = dict(line.entered)
        section.rows += [Row(_NAMES[name], None, value, value, 4) for name, value in conditions.items()]
        for name, loop in line.loops.items():
            scale, read, applied = self._scale(loop), readings.mean(found, f"loop{loop}", 1), fed[loop]
            title = Text("{}; input {}", "{}; вход {}", _NAMES[name], loop)
            if applied is not None:
                conditions[name] = scale.value(applied)
                title = Text("{}, {} mA", "{}, {} мА", title, figure(applied, 2))
                section.compare(
                    title, conditions[name], read, 4, _loop_hint(found, loop, applied), scale.span
                )
            elif read is None:
                section.skip(title, _NO_SIGNAL)
                return None
            else:
                conditions[name] = read
                section.rows.append(Row(title, None, read, read, 4))
        return conditions if not line.has_tube or self._tube(section, line, share, conditions) else None

    def _tube(self, section: Section, line: LinePlan, share: float, conditions: dict[str, float]) -> bool:
        hertz = line.tube_hertz(share, conditions)
        request = Text(
            "Feed {} Hz to the densitometer's input, and leave it on. Skip to keep the densitometer itself.",
            "Подайте {} Гц на вход плотномера и не отключайте. Пропустите, чтобы оставить сам плотномер.",
            hertz,
        )
        fed = self._person.does(request)
        read = readings.mean(readings.settled(self._device), "densitometer")
        if fed:
            conditions["density"] = line.tube_density(hertz, conditions)
            title = Text("{}; {} Hz", "{}; {} Гц", _NAMES["density"], hertz)
            section.compare(title, conditions["density"], read, 3, _GENERATOR if read else _NO_SIGNAL)
        elif read is not None:
            conditions["density"] = read
            section.rows.append(Row(_NAMES["density"], None, read, read, 3))
        return "density" in conditions

    def _burst(
        self,
        section: Section,
        line: LinePlan,
        hertz: int,
        pulses: int,
        expected: dict[str, float],
        timed: bool,
    ) -> None:
        device, number = self._device, line.number
        before = readings.maintenance_totals(device, number)
        start = readings.inputs(device).count(number)
        both = Text(", on both trains", ", на оба входа") if line.values["second_train"] else ""
        request = Text(
            "Start a burst of exactly {} pulses at {} Hz ({} s) into line {}{}. Press Enter as it starts.",
            "Запустите пачку ровно из {} импульсов, {} Гц ({} с), на линию {}{}. Сразу нажмите Enter.",
            *(pulses, hertz, round(pulses / hertz), number, both),
        )
        if not self._person.does(request):
            section.skip(_PULSES)
            return
        frequencies = self._follow(number, start, pulses)
        after = readings.maintenance_totals(device, number)
        counted = after["pulses"] - before["pulses"]
        section.compare(_PULSES, pulses, counted, 0, _GENERATOR if counted else _NO_SIGNAL)
        if timed and frequencies:
            section.compare(_FREQUENCY, hertz, median(frequencies), 3, _GENERATOR)
        elif timed and counted:
            why = Text("the burst was over too soon", "пачка закончилась слишком рано")
            section.rows.append(Row(_FREQUENCY, Outcome.SKIPPED, hertz, places=3, note=why))
        for name, total in expected.items():
            section.compare(
                _NAMES[name], total, after[name] - before[name], 3 if name == "mass" else 6, _SEE_ABOVE
            )

    def _follow(self, line: int, start: int, pulses: int) -> list[float]:
        """Waits for the burst to end, and returns the frequencies that were read well within it."""
        counts: list[int] = []
        frequencies = []
        while True:
            found = readings.inputs(self._device)
            counts.append(elapsed(found.count(line), start))
            frequencies.append(found.number(f"line{line}", 1) or 0)
            if counts[-1] > 2 * pulses:
                self._person.must(Text("Too many pulses: stop the generator.", "Остановите генератор."))
                break
            still = counts[-_STILL_READINGS:] == counts[-1:] * _STILL_READINGS
            if still and (counts[-1] or len(counts) >= _WAITING_READINGS):
                break
        return [frequencies[at] for at in range(1, len(counts)) if counts[at - 1] and counts[at] < counts[-1]]
