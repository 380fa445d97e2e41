"""Plays a scenario on a device."""

from collections.abc import Callable

from flowcomp.text import quoted
from flowcomp_boards.virtual.board import START_TIME, VirtualBoard
from flowcomp_tools.errors import ToolError
from flowcomp_tools.simulator import changes
from flowcomp_tools.simulator.device import Device
from flowcomp_tools.simulator.durations import duration_text
from flowcomp_tools.simulator.scenario import Scenario, Step
from flowcomp_tools.simulator.screen import Screen

_REFUSAL_MARK = "! "


class Player:
    def __init__(self, device: Device, speed: float | None = None) -> None:
        self._device = device
        self._speed = speed
        self._start_ms = device.board.now_ms
        self._refusals = device.refusals  # those that are accounted for

    def play(self, scenario: Scenario) -> None:
        if scenario.title:
            self._device.screen.note(scenario.title)
        self._device.settle(self._speed)
        for step in scenario.steps:
            self.play_step(step)
        self._device.finish_answering()
        self._stop_if_refused(f"{scenario.where}: at the end")

    def play_step(self, step: Step) -> None:
        device = self._device
        if step.until:
            self._await(step, step.until, lambda: False)
            device.settle(self._speed)
        device.run(step.after_ms if step.at_ms is None else step.at_ms - self._elapsed_ms(), self._speed)
        self._stop_if_refused(f"{step.where}: while waiting for it")
        if step.note:
            device.screen.note(f"{duration_text(self._elapsed_ms())} {step.note}")
        if step.console or step.changes or step.until or step.power_cut_ms is not None:
            # What follows the awaited text stays for the next `until`.
            device.heard = device.heard.partition(step.until)[2] if step.until and not step.console else ""
        changes.apply(device.board, step.changes, step.ramp_ms, step.where)
        if step.power_cut_ms is not None:
            device.cut_power(step.power_cut_ms, self._speed)
            device.settle(self._speed)
        for number, line in enumerate(step.console, 1):
            device.send(line.encode() + b"\r")
            device.settle(self._speed)
            if not step.refused:
                # Named by its place: the line may be a password.
                self._stop_if_refused(f"{step.where}: console line {number}")
        for text in step.expect:
            self._await(step, text, device.is_idle)
        if step.refused:
            if device.refusals == self._refusals:
                raise ToolError(
                    f"{step.where}: the device refused nothing, though the step has refused = true."
                )
            self._refusals = device.refusals

    def _elapsed_ms(self) -> int:
        return self._device.board.now_ms - self._start_ms

    def _await(self, step: Step, text: str, hopeless: Callable[[], bool]) -> None:
        device = self._device
        end = device.board.now_ms + step.within_ms
        while text not in device.heard:
            if not step.refused:
                self._stop_if_refused(f"{step.where}: while waiting for {quoted(text)}")
            if hopeless():
                raise ToolError(f"{step.where}: the device's answer lacks {quoted(text)}.")
            if device.board.now_ms >= end:
                raise ToolError(
                    f"{step.where}: the device did not print {quoted(text)} "
                    f"within {duration_text(step.within_ms)}."
                )
            device.tick(self._speed)

    def _stop_if_refused(self, where: str) -> None:
        if self._device.refusals > self._refusals:
            cause = ("\n" + self._device.heard).rpartition("\n" + _REFUSAL_MARK)[2].partition("\n")[0]
            raise ToolError(
                f"{where}: the device refused: {cause}\nIf that is intended, give the step refused = true."
            )


def play(scenario: Scenario, screen: Screen) -> Device:
    """At full speed, on a new board that keeps nothing."""
    start = START_TIME if scenario.start is None else scenario.start
    board = VirtualBoard(fram=scenario.fram, time=start)
    changes.apply(board, scenario.changes, 0, scenario.where)
    device = Device(board, screen)
    Player(device).play(scenario)
    return device
