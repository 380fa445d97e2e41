"""Reads a scenario file, and checks all of it before anything runs."""

import datetime
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flowcomp.dates import parse_time
from flowcomp.text import Refusal, is_control
from flowcomp_boards.virtual.plant import Plant
from flowcomp_tools.errors import ToolError
from flowcomp_tools.files.userfile import read_toml
from flowcomp_tools.simulator.changes import Change, read_changes, rehearse
from flowcomp_tools.simulator.durations import duration_ms, duration_text

FORMAT = 1
SHIPPED = Path(__file__).parent.parent / "scenarios"
_TOP_KEYS = ("format", "title", "start", "fram", "step")
_STEP_KEYS = ("at", "after", "until", "within", "note", "ramp", "power_cut", "console", "refused", "expect")
_DEFAULT_WITHIN_MS = 3_600_000


@dataclass
class Step:
    """The fields are in the order in which they are played."""

    where: str
    at_ms: int | None = None
    after_ms: int = 0
    until: str = ""
    within_ms: int = _DEFAULT_WITHIN_MS
    note: str = ""
    changes: list[Change] = field(default_factory=list)
    ramp_ms: int = 0
    power_cut_ms: int | None = None
    console: list[str] = field(default_factory=list)
    refused: bool = False
    expect: list[str] = field(default_factory=list)


@dataclass
class Scenario:
    where: str
    title: str = ""
    start: int | None = None  # of the battery clock
    fram: bool = True
    changes: list[Change] = field(default_factory=list)  # made before the power comes on
    steps: list[Step] = field(default_factory=list)


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}


def find(name: str) -> Path:
    """A file, or else the shipped scenario of that name."""
    path = Path(name)
    if name in shipped() and not path.is_file():
        return shipped()[name]
    if not path.exists():
        raise ToolError(
            f"{name}: no such file or shipped scenario. These are shipped: {', '.join(shipped())}."
        )
    return path


def load(name: str, encoding: str | None = None) -> Scenario:
    table = read_toml(find(name), encoding)
    version = table.get("format")
    if type(version) is int and version > FORMAT:
        raise ToolError(f"{name}: the scenario is of format {version}. Install a newer flowcomp to play it.")
    if type(version) is not int or version != FORMAT:
        raise ToolError(f"{name}: a scenario must begin with the line: format = {FORMAT}")
    scenario = Scenario(name, _text(table, "title", name), fram=_flag(table, "fram", True, name))
    if "start" in table:
        scenario.start = _start(table["start"], name)
    scenario.changes = _changes(table, _TOP_KEYS, name)
    steps = table.get("step", [])
    if not isinstance(steps, list) or not all(isinstance(step, dict) for step in steps):
        raise ToolError(f"{name}: begin each step with the line [[step]], in double brackets.")
    scenario.steps = [_step(step, f"{name}: step {number}") for number, step in enumerate(steps, 1)]
    _rehearse(scenario)
    return scenario


def _start(value: object, where: str) -> int:
    if type(value) is datetime.date:
        value = f"{value} 00:00"
    try:
        return parse_time(str(value))
    except Refusal as refusal:
        raise ToolError(f"{where}: start: {refusal}") from None


def _flag(table: dict[str, Any], key: str, default: bool, where: str) -> bool:
    value = table.get(key, default)
    if not isinstance(value, bool):
        raise ToolError(f"{where}: {key} must be true or false, without quotes.")
    return value


def _lines(table: dict[str, Any], key: str, where: str) -> list[str]:
    """One text, whose blank lines are layout; or a list, where an empty text is a bare Enter."""
    value = table.get(key, [])
    if isinstance(value, str):
        value = [line.strip() for line in value.split("\n") if line.strip()]
    if not isinstance(value, list) or not all(isinstance(line, str) for line in value):
        raise ToolError(f"{where}: {key} must be text in quotes.")
    lines = [line.replace("\t", " ") for line in value]
    if any(is_control(char) for line in lines for char in line):
        raise ToolError(f"{where}: {key} holds a control character. Remove it.")
    return lines


def _text(table: dict[str, Any], key: str, where: str) -> str:
    return " ".join(_lines(table, key, where))


def _changes(table: dict[str, Any], own_keys: tuple[str, ...], where: str) -> list[Change]:
    parts = [key for key in table if key not in own_keys]
    return [change for part in parts for change in read_changes(part, table[part], where, own_keys)]


def _step(table: dict[str, Any], where: str) -> Step:
    def duration(key: str, default: int = 0) -> int:
        return duration_ms(table[key], f"{where}: {key}") if key in table else default

    step = Step(
        where,
        at_ms=duration("at") if "at" in table else None,
        after_ms=duration("after"),
        until=_text(table, "until", where),
        within_ms=duration("within", _DEFAULT_WITHIN_MS),
        note=_text(table, "note", where),
        changes=_changes(table, _STEP_KEYS, where),
        ramp_ms=duration("ramp"),
        power_cut_ms=duration("power_cut") if "power_cut" in table else None,
        console=_lines(table, "console", where),
        refused=_flag(table, "refused", False, where),
        expect=_lines(table, "expect", where),
    )
    if sum(key in table for key in ("at", "after", "until")) > 1:
        raise ToolError(f"{where}: give only one of at, after and until.")
    for key, lacking, needed in (
        ("within", not step.until, "until"),
        ("refused", not step.console, "console"),
        ("ramp", not any(isinstance(change.value, float) for change in step.changes), "a number to change"),
    ):
        if key in table and lacking:
            raise ToolError(f"{where}: {key} needs {needed} in the same step.")
    return step


def _rehearse(scenario: Scenario) -> None:
    plant = Plant()
    rehearse(plant, scenario.changes, 0, scenario.where)
    earliest_ms = 0
    for step in scenario.steps:
        if step.at_ms is not None and step.at_ms < earliest_ms:
            raise ToolError(
                f"{step.where}: at = {duration_text(step.at_ms)} is past: the steps before it last "
                f"until {duration_text(earliest_ms)}. It counts from the start of the scenario."
            )
        earliest_ms = max(earliest_ms, step.at_ms or 0) + step.after_ms + (step.power_cut_ms or 0)
        rehearse(plant, step.changes, step.ramp_ms, step.where)
