"""Checks a setting of the plant against its part's declaration, and makes it."""

import copy
import importlib
import math
import pkgutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from flowcomp.board import LINES, LOOPS
from flowcomp.fixed import Fixed
from flowcomp.parameters import numerals
from flowcomp.text import Refusal, quoted
from flowcomp_boards import virtual
from flowcomp_boards.virtual.annex_v import BANDS, density_at
from flowcomp_boards.virtual.board import VirtualBoard
from flowcomp_boards.virtual.part import NONE, Setting
from flowcomp_boards.virtual.plant import Plant
from flowcomp_tools.errors import ToolError, unknown_key
from flowcomp_tools.output import as_float
from flowcomp_tools.simulator.controls import Controls

BOARD = "board"
_FLAGS = {"true": True, "false": False}
_NOT_RAMPED = ("stop_after", "low", "high")  # the first counts down by itself; the others must never meet


@dataclass(frozen=True)
class Change:
    part: str
    name: str
    setting: Setting
    value: Any  # a line is still its number here


def part_names() -> list[str]:
    """Every part that is always there, and each plug-in by its bare name."""
    names = ["plant", "density", BOARD]
    for kind, count in (("line", LINES), ("valve", LINES), ("loop", LOOPS)):
        names += [f"{kind}{number + 1}" for number in range(count)]
    for module in pkgutil.iter_modules(virtual.__path__):
        if hasattr(importlib.import_module(f"{virtual.__name__}.{module.name}"), "create"):
            names.append(module.name)
    return names


def _settings(part: str, where: str, other_keys: Iterable[str] = ()) -> dict[str, Setting]:
    try:
        return Controls.SETTINGS if part == BOARD else Plant().part(part[:40]).SETTINGS
    except KeyError:
        raise unknown_key(where, part, [*other_keys, *part_names()]) from None


def describe(board: VirtualBoard, part: str, where: str) -> str:
    """A part's settings and what each may be, with the present values of the plant's."""
    plant = copy.deepcopy(board.plant)  # asking for a part would fit it
    rows = []
    for name, setting in _settings(part, where).items():
        value = "…" if part == BOARD else getattr(plant.part(part), name)
        if value in plant.lines:
            value = plant.lines.index(value) + 1
        shown = f"{value:.10g}" if isinstance(value, float) else str(value).lower()
        rows.append(f"{part}.{name}={shown}".ljust(35) + f" {_allowed(setting)}")
    return "\n".join(rows)


def read_changes(part: str, table: object, where: str, other_keys: Iterable[str] = ()) -> list[Change]:
    """The settings of one part. `other_keys` are what else its name may be a misspelling of."""
    settings = _settings(part, where, other_keys)
    if not isinstance(table, Mapping):
        raise ToolError(f"{where}: {part} needs a setting, as in {part}.{next(iter(settings))} = …")
    changes = []
    for name, value in table.items():
        if name not in settings:
            raise unknown_key(f"{where}: {part}", name, settings)
        checked = _value(settings[name], value, f"{where}: {part}.{name}")
        changes.append(Change(part, name, settings[name], checked))
    return changes


def read_assignments(words: Iterable[str], where: str) -> list[Change]:
    """From words like line1.flow=300."""
    changes = []
    for word in words:
        target, equals, value = word.partition("=")
        part, dot, name = target.partition(".")
        if not (equals and dot):
            raise ToolError(f"{where}: {quoted(word)} is not a setting. Write it like line1.flow=300.")
        changes += read_changes(part, {name: value}, where)
    return changes


def _number(value: object, low: float | None = None, high: float | None = None) -> float | None:
    if isinstance(value, bool) or not isinstance(value, int | Fixed | str):
        return None
    try:
        limits = [None if each is None else Fixed(f"{each:f}") for each in (low, high)]
        return as_float(numerals.read(str(value), limits[0], limits[1]))
    except Refusal:
        return None


def _points(value: object, setting: Setting) -> list[tuple[float, float]] | None:
    if not isinstance(value, list):
        return None
    points = []
    for pair in value:
        x, y = map(_number, pair) if isinstance(pair, list) and len(pair) == 2 else (None, None)
        if x is None or y is None or not setting.low <= y <= setting.high:
            return None
        points.append((x, y))
    return points if all(a[0] < b[0] for a, b in pairwise(points)) else None


def _value(setting: Setting, value: object, where: str) -> object:
    word = str(value).strip().lower()
    if isinstance(value, str) and word in setting.words:
        return None if word == NONE else word
    kind = setting.kind
    low, high = (1, LINES) if kind == "line" else (setting.low, setting.high)
    number = _number(value, low, high)
    if number is not None and low <= number <= high:
        if kind == "number":
            return number
        if kind in ("whole", "line") and number.is_integer():
            return int(number)
    if kind == "flag" and word in _FLAGS:
        return _FLAGS[word]
    if kind == "source" and isinstance(value, str):
        return word
    if kind == "points" and (points := _points(value, setting)) is not None:
        return points
    shown = "this list" if isinstance(value, list) else quoted(str(value))
    raise ToolError(f"{where} cannot be {shown}. Give {_allowed(setting)}.")


def _allowed(setting: Setting) -> str:
    span = f"from {setting.low:.10g} to {setting.high:.10g}"
    wanted = {
        "number": [f"a number {span}"],
        "whole": [f"a whole number {span}"],
        "line": [f"a line's number from 1 to {LINES}"],
        "flag": list(_FLAGS),
        "source": ['a quantity such as "line1.temp"'],
        "points": [f"pairs like [[50, 0.1], [300, 0]], the first numbers rising and the second {span}"],
    }.get(setting.kind, []) + [f'"{choice}"' for choice in setting.words]
    return " or ".join(wanted)


def apply(board: VirtualBoard, changes: list[Change], ramp_ms: int, where: str) -> None:
    """All or nothing. With `ramp_ms`, the numbers reach their values gradually."""
    in_plant = [change for change in changes if change.part != BOARD]
    rehearse(copy.deepcopy(board.plant), in_plant, ramp_ms, where)
    for change in changes:
        if change.part == BOARD:
            Controls(board).set(change.name, change.value)
        else:
            _make(board.plant, change, ramp_ms, where)


def rehearse(plant: Plant, changes: list[Change], ramp_ms: int, where: str) -> None:
    """Make the changes on a spare plant, and refuse those that leave it senseless."""
    for change in changes:
        if change.part != BOARD:
            _make(plant, change, ramp_ms, where)
            _make(plant, change, 0, where)
    for number, line in enumerate(plant.lines, 1):
        if line.in_series_with and line.in_series_with.in_series_with:
            raise ToolError(f"{where}: line{number}.in_series_with must name a line with a flow of its own.")
    for group, density15 in [(plant.group, plant.density15)] + [line.product() for line in plant.lines]:
        least = density_at(group, BANDS[group][-1][0], 15, 0)
        if density15 < least:
            raise ToolError(f"{where}: the group {group} needs a density15 of {math.ceil(least)} or more.")
    for loop, transmitter in plant.transmitters.items():
        if not transmitter.source or transmitter.low == transmitter.high:
            raise ToolError(f"{where}: loop{loop + 1} needs a source, and a low and a high that differ.")
        try:
            float(Plant().read(transmitter.source))  # on a new plant, what may ever be None is None
        except (KeyError, AttributeError, TypeError, ValueError):
            raise ToolError(
                f"{where}: loop{loop + 1}.source cannot be {quoted(transmitter.source)}. "
                'Give a quantity such as "line1.temp", "line1.pressure", "density" or "water".'
            ) from None


def _make(plant: Plant, change: Change, ramp_ms: int, where: str) -> None:
    part, value = plant.part(change.part), change.value
    if change.setting.kind == "line" and value is not None:
        value = plant.lines[value - 1]
    if not (ramp_ms and isinstance(value, float)):
        plant.set(part, change.name, value)
    elif not isinstance(getattr(part, change.name), int | float) or change.name in _NOT_RAMPED:
        raise ToolError(f"{where}: {change.part}.{change.name} cannot ramp here. Set it without a ramp.")
    else:
        plant.ramp(part, change.name, value, ramp_ms / 1000)
