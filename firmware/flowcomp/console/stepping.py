"""Runs a command's steps from the foot of the stack, which is short on a board."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from flowcomp.console.dialog import Steps


def next_step(steps: "Steps", answer: "Any") -> "Callable[[], Any]":
    def attempt() -> "Any":
        try:
            return steps.send(answer), None
        except (Refusal, StopIteration) as end:
            return None, end

    return attempt


def from_the_foot(steps: "Steps") -> "Steps":
    """As `yield from steps`, but the session takes each step, so the callers cost none of the stack."""
    answer, stepper = None, next_step  # held, so that this module can leave its room
    try:
        while True:
            said, end = yield stepper(steps, answer)
            if end:
                raise end
            answer = yield said
    except StopIteration as end:
        return end.value
    finally:
        steps.close()
