"""Without a scenario, builds the plant that the device's parameters describe."""

from typing import Any

from flowcomp.board import LINES
from flowcomp.metering.proving.opening import prover_wall
from flowcomp.metering.station import Station
from flowcomp.metrology import densitometer
from flowcomp_boards.virtual import annex_v
from flowcomp_tools.output import as_float
from flowcomp_tools.simulator.changes import Change
from flowcomp_tools.simulator.device import Device


class Fitter:
    """What the user has set by hand is left alone from then on."""

    def __init__(self, device: Device, by_hand: list[Change]) -> None:
        self.by_hand = by_hand
        self._device = device
        self._fitted_to: tuple[Station, int] | None = None
        self.follow()
        device.after_tick.append(self.follow)

    def follow(self) -> None:
        station = self._device.computer.station
        if self._fitted_to == (station, station.generation):
            return
        self._fitted_to = (station, station.generation)
        for index in range(LINES):
            self._fit_line(station, index)
        values = station.settings.section("densitometer")
        if values["signal"] != "off":
            self._fit_conditions(station, "density", values)
            self._fit_loop(station, values["loop"], "density")
            live = [line.product for line in station.lines if line.product and line.stream]
            if live:
                self._set("plant", "group", station.settings.section("product", live[0].number - 1)["group"])
        if values["signal"] == "period":
            for name in map(str.lower, densitometer.NAMES):
                self._set("density", name, as_float(values[name]))
        if station.board.gate:
            self._fit_prover(station)
        for section, index in station.settings.in_use():
            if section == "tank":
                self._fit_tank(station, index)

    def _fit_tank(self, station: Station, index: int) -> None:
        values = station.settings.section("tank", index)
        for name, quantity in (("level", values["level_signal"]), ("temp", "temp"), ("pressure", "pressure")):
            self._fit_loop(station, values[f"{name}_loop"], f"tank{index + 1}.{quantity}")

    def _fit_prover(self, station: Station) -> None:
        values = station.settings.section("prover")
        self._set("prover", "two_way", values["kind"] != "one_way")
        share = 2 if values["kind"] == "round_trip" else 1
        for forward, back, name in (("volume12", "volume21", "volume"), ("volume34", "volume43", "volume2")):
            volume = values[name] or values["volume"]
            self._set("prover", forward, as_float(volume) / share)
            self._set("prover", back, as_float(values[f"{name}_back"] or volume) / share)
        alpha, modulus = prover_wall(values)
        wall = {"diameter": values["diameter"], "wall": values["wall"], "alpha": alpha, "modulus": modulus}
        for name, value in wall.items():
            self._set("prover", name, as_float(value))
        for name in ("t_in", "t_out", "p_in", "p_out"):
            self._fit_loop(station, values[f"{name}_loop"], f"prover.{name}")

    def _fit_line(self, station: Station, index: int) -> None:
        meter, name = station.lines[index].meter, f"line{index + 1}"
        if meter is None:
            return
        values = station.settings.section("line", index)
        self._set(name, "k_factor", as_float(meter.k_factor))
        self._set(name, "mass_meter", meter.measures_mass)
        self._fit_conditions(station, name, values)
        self._fit_loop(station, values["water_loop"], "water")
        plant, valve = self._device.board.plant, f"valve{index + 1}"
        if values["valve"]:
            plant.part(valve)
        elif not any(change.part == valve for change in self.by_hand):
            plant.lines[index].valve = None
        product = station.settings.section("product", station.lines[index].product_number - 1)
        density15 = None
        if values["density"] == "lab" and product["density"] is not None:
            sample = [as_float(product[key]) for key in ("density", "density_temp", "density_pressure")]
            density15 = annex_v.to_base(product["group"], *sample)
        self._set(name, "group", product["group"] if density15 else None)
        self._set(name, "density15", density15)

    def _fit_conditions(self, station: Station, part: str, values: dict[str, Any]) -> None:
        for quantity in ("temp", "pressure"):
            self._fit_loop(station, values[f"{quantity}_loop"], f"{part}.{quantity}")
            if values[quantity] is not None:
                self._set(part, quantity, as_float(values[quantity]))

    def _fit_loop(self, station: Station, number: int | None, source: str) -> None:
        if number and number in station.loops:
            values = station.settings.section("loop", number - 1)
            self._set(f"loop{number}", "source", source)
            self._set(f"loop{number}", "low", as_float(values["at_4ma"]))
            self._set(f"loop{number}", "high", as_float(values["at_20ma"]))

    def _set(self, part: str, name: str, value: object) -> None:
        if not any((change.part, change.name) == (part, name) for change in self.by_hand):
            setattr(self._device.board.plant.part(part), name, value)
