"""Receives what the console's `dump` sends, and asks again if it was damaged on the way."""

import base64
from collections.abc import Callable
from dataclasses import dataclass

from flowcomp.console.commands.export import FORMAT
from flowcomp.fixed import is_digits
from flowcomp.storage import frame
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb.device import Device, NoAnswer

_TRIES = 3


@dataclass
class Dump:
    frames: dict[int, bytes]  # by number
    first: int  # the oldest record that the device still had at the end


def fetch(device: Device, what: str, *span: int, progress: Callable[[int], object] = int) -> Dump:
    """`span` is the first and the last number. `progress` hears how many records have come."""
    for _ in range(_TRIES):
        try:
            return _receive(device, what, span, progress)
        except ValueError:
            continue
        except frame.NewerFormat:
            raise _later_release() from None
    raise NoAnswer(
        f"{device.port}: the {what} came damaged {_TRIES} times. Check the cable.",
        f"{device.port}: данные {_TRIES} раза пришли повреждёнными. Проверьте кабель.",
    )


def _later_release() -> ToolError:
    return ToolError(
        "The device runs a later release than this tool. Upgrade the tool.",
        "На приборе более новая версия, чем эта программа. Обновите программу.",
    )


def _receive(device: Device, what: str, span: tuple[int, ...], progress: Callable[[int], object]) -> Dump:
    frames: dict[int, bytes] = {}
    pending = b""
    ending: list[str] = []
    for line in device.stream(" ".join(["dump", what, *map(str, span)])):
        words = line.split()
        if len(words) > 2 and words[0] == "dump" and is_digits(words[1]) and int(words[1]) > FORMAT:
            raise _later_release()
        if len(words) != 1:  # the heading, the ending, or a notice such as the end of an idle login
            ending = words if words[:1] == ["end"] else ending
            continue
        pending += base64.b64decode(line, validate=True)
        if len(pending) >= frame.OVERHEAD and len(pending) >= frame.claim(pending)[0]:
            found = frame.unwrap(what, pending)
            if found is None:
                raise ValueError("wrong CRC")
            frames[found[0]], pending = pending, b""
            progress(len(frames))
    if pending or len(ending) != 3 or int(ending[1]) != len(frames):
        raise ValueError("a part is missing")
    return Dump(frames, int(ending[2]))


def payload(data: bytes) -> bytes:
    """Of a frame that is known to be intact."""
    return data[frame.HEADER : frame.HEADER - frame.OVERHEAD]
