"""Turns the parsed options of a static method into the firmware's inputs."""

import argparse
from typing import Any

from flowcomp.fixed import Fixed
from flowcomp.metrology.tank import hydrostatic, inputs, level, readings
from flowcomp.metrology.tank.ballast import Analysis
from flowcomp.storage.tank_table import TankTable
from flowcomp_tools.calc.common.options import require, share_error
from flowcomp_tools.errors import ToolError
from flowcomp_tools.tanks import command_line
from flowcomp_tools.tanks.pack import open_packed


def table(args: argparse.Namespace, warnings: list[str]) -> TankTable:
    found = command_line.read_table(args.table, args)
    warnings += [f"Table: {text}" for text in found.warnings]
    return open_packed(found.packed)


def tank(args: argparse.Namespace) -> inputs.Tank:
    given = {name: value for name, value in vars(args).items() if value is not None}
    result = inputs.Tank()
    if "grade" in given:
        result.standard = "8.788"
    if given.get("standard") == "26976":
        result.route = "linear"
    for name in vars(result).keys() & given.keys():
        setattr(result, name, given[name])
    if any(name.startswith("roof_") for name in given):
        require(args, "A floating roof", ["roof_mass", "roof_rests", "roof_floats"])
    if "levelling" in given:
        result.gauge_offset = level.gauge_offset(args.levelling[:2], args.levelling[2:])
    if "sensor_height" in given:
        result.sensor_level = hydrostatic.sensor_level(
            readings.surveyed(args.sensor_height), args.datum_height
        )
    return result


def reading(args: argparse.Namespace, tank: inputs.Tank, prefix: str = "") -> inputs.Reading:
    """An option with the prefix takes the place of the one without."""

    def given(name: str) -> Any:
        value = getattr(args, (prefix + name).replace("-", "_"), None)
        return getattr(args, name.replace("-", "_"), None) if value is None else value

    needed = ["temp", "hydrostatic-pressure" if tank.by_pressure() else "density"]
    if tank.route in ("lab", "linear"):
        needed.append("density-temp")
    for name in ("temp", "density", "density-temp", "hydrostatic-pressure"):
        if name in needed and given(name) is None:
            raise ToolError(f"The route '{tank.route}' needs --{prefix}{name}.")
        if name not in needed and given(name) is not None:
            raise ToolError(
                f"The route '{tank.route}' does not use --{name}. Leave it out, or change --route."
            )
    result = inputs.Reading()
    if hasattr(args, "gauge"):
        if bool(given("level")) == bool(given("ullage")):
            raise ToolError(f"Give either --{prefix}level or --{prefix}ullage.")
        result.gauge = args.gauge
    result.levels = given("level") or []
    result.ullages = given("ullage") or []
    result.water_level = given("water-level")
    result.heights = given("measured-height") or []
    result.temps = given("temp")
    result.air_temp = given("air-temp")
    result.densities = given("density") or []
    result.density_temp = given("density-temp")
    result.hydrometer = args.hydrometer
    result.pressure = given("hydrostatic-pressure")
    result.settled_minutes = None if given("settled") is None else given("settled").raw // Fixed(1).raw
    return result


def analysis(args: argparse.Namespace, tank: inputs.Tank) -> Analysis | None:
    by_volume = tank.standard == "26976"
    if (args.water if by_volume else args.water_volume) is not None:
        raise ToolError("ГОСТ 26976 takes --water-volume, and the other standards --water, by mass.")
    shares = {
        "water": args.water_volume if by_volume else args.water,
        "impurities": args.impurities,
        "salts": args.salts,
    }
    if all(share is None for share in shares.values()):
        return None
    result = Analysis()
    for name, share in shares.items():
        if share is not None:
            setattr(result, name, share)
            if not (by_volume and name == "impurities"):  # a norm, not a measurement
                setattr(result, f"{name}_error", share_error(args, name))
    for name in ("water_density", "water_density_error"):
        if getattr(args, name) is not None:
            setattr(result, name, getattr(args, name))
    return result
