"""A board at MicroPython's own prompt, through mpremote."""

import ast
import base64
import io
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError  # type: ignore[import-untyped]
from mpremote.transport_serial import SerialTransport  # type: ignore[import-untyped]

from flowcomp.text import quoted
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb.ports import close_port

_CHUNK = 3072  # bytes a command; as base64, which is half as long as mpremote's own escapes
_SET_UP = """
import binascii, hashlib, os, sys
def digest(path):
    found, buffer = hashlib.sha256(), bytearray(4096)
    with open(path, 'rb') as file:
        while count := file.readinto(buffer):
            found.update(memoryview(buffer)[:count])
    return found.digest()
def head(path):
    with open(path, 'rb') as file:
        return file.read(4096)
"""
# The pause lets the board acknowledge the command before its port vanishes.
_RESET = "import machine, time\ntime.sleep_ms(200)\nmachine.reset()"


class Repl:
    """Files are named as they are in the board's top folder."""

    def __init__(self, transport: Any, port: str, timeout: float) -> None:
        self._transport = transport
        self._port = port
        self._timeout = timeout

    def run(self, code: str) -> bytes:
        with _talking(self._port):
            output, error = self._transport.exec_raw(code, timeout=self._timeout)
        if error:
            cause = error.decode(errors="replace").strip().rpartition("\n")[2]
            raise ToolError(f"{self._port}: the board reports {quoted(cause, 100)}.")
        return bytes(output)

    def value(self, expression: str) -> Any:
        try:
            return ast.literal_eval(self.run(f"print(repr({expression}))").decode())
        except (ValueError, SyntaxError):
            raise ToolError(f"{self._port}: the board's answer is garbled. Check the cable.") from None

    def sizes(self) -> dict[str, int]:
        return dict(self.value("[(name, os.stat('/' + name)[6]) for name in os.listdir('/')]"))

    def head(self, name: str) -> bytes:
        return bytes(self.value(f"head('/{name}')"))

    def sha256(self, name: str) -> bytes:
        return bytes(self.value(f"digest('/{name}')"))

    def space(self) -> tuple[int, int]:
        """Free and total bytes."""
        _, block, total, free = self.value("os.statvfs('/')[:4]")
        return block * free, block * total

    def write(self, name: str, data: bytes, progress: Callable[[int], object]) -> None:
        self.run(f"file = open('/{name}', 'wb')")
        for start in range(0, len(data), _CHUNK):
            chunk = data[start : start + _CHUNK]
            self.run(f"file.write(binascii.a2b_base64({base64.b64encode(chunk)!r}))")
            progress(len(chunk))
        self.run("file.close()")

    def rename(self, name: str, new_name: str) -> None:
        """On littlefs this replaces `new_name` in one step."""
        self.run(f"os.rename('/{name}', '/{new_name}')")

    def remove(self, name: str) -> None:
        self.run(f"os.remove('/{name}')")


@contextmanager
def open_repl(port: str, timeout: float) -> Iterator[Repl]:
    """Resets the board afterwards, even after an error, so that whatever it holds runs again."""
    with _talking(port):
        transport = SerialTransport(port, timeout=timeout)
    try:
        with _talking(port):
            transport.enter_raw_repl(timeout_overall=timeout)
        repl = Repl(transport, port, timeout)
        repl.run(_SET_UP)
        yield repl
    finally:
        with suppress(ToolError), _talking(port):
            transport.enter_raw_repl(soft_reset=False, timeout_overall=timeout)  # ends a half-sent command
            transport.exec_raw_no_follow(_RESET)
        close_port(transport.serial)


@contextmanager
def _talking(port: str) -> Iterator[None]:
    try:
        with redirect_stdout(io.StringIO()):  # mpremote prints the bytes that it did not expect
            yield
    except (TransportError, OSError, struct.error) as error:
        raise ToolError(
            f"{port}: the connection was lost ({error}). Check the cable and the power."
        ) from None
