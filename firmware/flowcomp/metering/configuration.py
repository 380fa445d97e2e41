"""Builds a station's parts from its parameters, a step at a time, and then puts them in place at once.

A part that a change does not touch is kept.
"""

from flowcomp.board import Wiring
from flowcomp.compat import TYPE_CHECKING
from flowcomp.metering import flags
from flowcomp.metering.densitometer import Densitometer
from flowcomp.metering.inputs import Loop
from flowcomp.metering.line import IN_SERIES, MAINTENANCE, RAW
from flowcomp.metering.meter import Meter
from flowcomp.metering.product import Product
from flowcomp.metering.stream import Stream
from flowcomp.parameters.outlines import loop_inputs, wired_sections
from flowcomp.parameters.settings import declaration, place_of
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from flowcomp.metering.line import Line
    from flowcomp.metering.station import Station
    from flowcomp.parameters.settings import Settings

_VALVE = "permissive slow_start slow_finish close_time no_flow_time tolerance low_flow flow_min flow_max"


def _wiring(settings: "Settings", places: "list[tuple[str, int]]") -> "Generator[None, object, Wiring]":
    wiring = Wiring()
    for section, index in places:
        if section in wired_sections():
            declaration(section).wire(settings.section(section, index), index, wiring)
            yield None
    wiring.loops = sorted(set(wiring.loops))
    return wiring


class Parts:
    def __init__(self, station: "Station", settings: "Settings", keys: "list[int] | None" = None) -> None:
        """`keys` are all that differs from the parts in use. Without them, everything is built."""
        self._station = station
        self.settings = settings
        self._keys = keys
        self.changed = None if keys is None else sorted({place_of(key) for key in keys})
        self._wiring = station.wiring if keys and station.wiring else Wiring()
        self._usable = False
        self.loops: dict[int, Loop] = {}
        self._densitometer: Densitometer | None = None
        # By index: the meter, the stream, where the flow is counted, and the valve's parameters.
        self._lines: dict[int, tuple[Meter, Stream, int | None, dict[str, Any] | None]] = {}
        self._kept_lines: list[int] = []
        self._products: dict[int, Product] = {}

    def is_stale(self, section: str, index: int = 0) -> bool:
        return self.changed is None or (section, index) in self.changed

    def _is_rewired(self) -> "Generator[None, object, bool]":
        if self._keys is None or self.changed is None:
            return True
        inputs = [(section, number) for section, number, _ in loop_inputs()]
        if any((place_of(key)[0], key % 100) in inputs for key in self._keys):
            return True
        wired = [place for place in self.changed if place[0] in wired_sections()]
        if not wired:
            return False
        before = yield from _wiring(self._station.settings, wired)
        return before.__dict__ != (yield from _wiring(self.settings, wired)).__dict__

    def build(self) -> "Iterator[None]":
        """Raises a Refusal if the parameters do not fit the board."""
        station, settings = self._station, self.settings
        wiring = station.wiring
        if (yield from self._is_rewired()) or wiring is None:
            self.changed = None
            wiring = yield from _wiring(settings, settings.in_use())
            station.board.check(wiring)
        self._wiring = wiring
        new_inputs = False
        for index in wiring.loops:
            if self.is_stale("loop", index):
                self.loops[index + 1] = Loop(index, settings.section("loop", index))
                new_inputs = True
                yield None
            else:
                self.loops[index + 1] = station.loops[index + 1]
        self._densitometer = station.densitometer
        if new_inputs or self.is_stale("densitometer"):
            values = settings.section("densitometer")
            self._densitometer = None if values["signal"] == "off" else Densitometer(values, self.loops)
            new_inputs = True
            yield None
        for line in station.lines:
            if line.index in wiring.pulse_channels:
                if new_inputs or self.is_stale("line", line.index):
                    self._build_line(line.index, settings.section("line", line.index))
                else:
                    self._kept_lines.append(line.index)
                self._check_values_in_use(line, self._product(line.product_number))
                yield None
        self._usable = True

    def _check_values_in_use(self, line: "Line", product: "Product | None") -> None:
        """An open batch could not be reduced without them."""
        old = line.stream
        if not (line.batch and old and line.product and product):
            return
        new = self._lines[line.index][1] if line.index in self._lines else old
        pairs = [(old.temp, new.temp), (old.pressure, new.pressure)]
        if old.densitometer and new.densitometer:
            pairs += [(old.densitometer.temp, new.densitometer.temp)]
            pairs += [(old.densitometer.pressure, new.densitometer.pressure)]
        cleared = product.lab is None and old.sample is not None and old.sample == line.product.lab
        for before, after in pairs:
            if before.value is not None:
                cleared = cleared or after.fault == flags.NOT_ENTERED
                if isinstance(before, Loop) and isinstance(after, Loop) and before.last_good is None:
                    cleared = cleared or after.substitute is None
        if cleared:
            raise Refusal(
                "The open batch of line {} uses a value that this would clear. Enter another instead.",
                "Открытая партия линии {} использует стираемое значение. Введите вместо него другое.",
                line.number,
            )

    def _build_line(self, index: int, values: "dict[str, Any]") -> None:
        side = MAINTENANCE if values["maintenance"] else IN_SERIES if values["in_series"] else None
        valve = {name: values[name] for name in _VALVE.split()} if values["valve"] else None
        self._lines[index] = (
            Meter(index, values),
            Stream(values, self.loops, self._densitometer),
            side,
            valve,
        )

    def _product(self, number: int) -> "Product | None":
        if number not in self._products:
            if self.is_stale("product", number - 1):
                product = Product.load(self.settings, number)
            else:
                product = self._station.product(number)
            if product is None:
                return None
            self._products[number] = product
        return self._products[number]

    def install(self) -> None:
        """Totals, batches and last good values carry over. Parts that were not built count raw pulses.

        If it is cut short, it can be repeated.
        """
        station = self._station
        self._forget_foreign_values()
        station.remember_last_good()
        if station.wiring is None or self._wiring.__dict__ != station.wiring.__dict__:
            station.board.configure(self._wiring)
        station.wiring = self._wiring
        values = self.settings.section("station")
        station.name, station.language = values["name"], values["language"]
        station.checkpoint_ms, station.idle_logout_ms = (
            values["checkpoint"] * 1000,
            values["idle_logout"] * 1000,
        )
        station.periods.configure(values)
        station.loops, station.densitometer = self.loops, self._densitometer
        for line in station.lines:
            self._install_line(line)
        station.recall_last_good(self._products.values())
        station.valves = [line for line in station.lines if line.valve]
        station.generation += 1
        for task in station.tasks.values():
            task.configure()

    def _forget_foreign_values(self) -> None:
        """A last good value is of no use once its loop or its product has become something else."""
        for number, loop in self._station.loops.items():
            if number in self.loops and self.loops[number].standard != loop.standard:
                loop.last_good = None
        for line in self._station.lines:
            if line.product:
                product = self._product(line.product.number)
                if product is None or product.name != line.product.name:
                    line.product.last_good = None

    def _install_line(self, line: "Line") -> None:
        before, stream, product = line.meter, line.stream, line.product
        if line.index in self._kept_lines:
            line.product = self._product(line.product_number)
            return
        nothing = None, None, None if self._usable else RAW, None
        meter, new_stream, side, values = self._lines.get(line.index, nothing)
        new_product = self._product(line.product_number) if meter else None
        if meter and before:
            meter.continue_from(before)
        if stream and new_stream and product and new_product and product.is_like(new_product):
            # They stay in use only while the method refuses the present conditions.
            new_stream.per_ml, new_stream.density_base = stream.per_ml, stream.density_base
        valve = None
        if values:
            from flowcomp.metering import delivery
            from flowcomp.metering.valve import Valve

            valve = line.valve or Valve(self._station.board, line)
            valve.values = values
        else:
            line.stop()
        line.meter, line.stream, line.side, line.product = meter, new_stream, side, new_product
        if valve:
            delivery.tune(self._station.state, line, valve)
        line.valve = valve


def configure_at_start(station: "Station") -> None:
    parts = Parts(station, station.settings)
    try:
        for _ in parts.build() if station.parameters.usable else ():
            station.board.feed_watchdog()
    except Refusal:  # the files have come from another kind of board
        station.faults |= flags.WIRING
        parts = Parts(station, station.settings)
    parts.install()
