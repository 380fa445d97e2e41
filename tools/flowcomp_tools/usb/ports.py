"""Finds a device's serial port, and opens and closes it without resetting the board."""

import errno
import sys
from contextlib import suppress

import serial
from serial.tools import list_ports

from flowcomp_tools.errors import Said, ToolError

BAUD = 115200
_POLL_SECONDS = 0.05

# USB vendor and product: MicroPython on an RP2040 and on an ESP32's own USB, then the CP210x,
# CH340 and CH9102 bridges of ESP32 boards. RS-485 adapters use the same bridges.
_BOARDS = {
    (0x2E8A, 0x0005),
    (0x303A, 0x4001),
    (0x303A, 0x1001),
    (0x10C4, 0xEA60),
    (0x1A86, 0x7523),
    (0x1A86, 0x55D4),
}


def find_port(given: str | None = None) -> str:
    """The port that the user named, or else the only one that looks like a board."""
    if given:
        return given
    ports = sorted(list_ports.comports(), key=lambda port: port.device)
    boards = [port for port in ports if (port.vid, port.pid) in _BOARDS]
    if len(boards) == 1:
        return str(boards[0].device)
    listed = "".join(f"\n  {port.device}  {port.description}" for port in boards or ports)
    if boards:
        raise ToolError(
            f"Several ports could be the device. Choose one with --port:{listed}",
            f"Прибор может быть на нескольких портах. Укажите один в --port:{listed}",
        )
    others = Said(f" Other ports:{listed}", f" Другие порты:{listed}") if listed else Said("", "")
    raise ToolError(
        f"No board was found on USB. Check the cable, or name its port with --port.{others}",
        f"Плата на USB не найдена. Проверьте кабель или укажите её порт в --port.{others.russian}",
    )


def open_port(name: str, write_seconds: float = 10) -> serial.Serial:
    """An ESP32 board resets while RTS is on and DTR is off, and a Pico prints only while DTR is on."""
    try:
        link: serial.Serial = serial.serial_for_url(
            name, BAUD, timeout=_POLL_SECONDS, write_timeout=write_seconds, exclusive=True, do_not_open=True
        )
        if sys.platform == "win32":
            # Its drivers may raise the two lines at different moments; other systems raise them together.
            link.dtr = link.rts = False
            link.open()
            link.dtr = True
            link.rts = True
        else:
            link.open()
    except (OSError, ValueError) as error:
        raise ToolError(
            f"{name}: cannot open the port. {_advice(error)}",
            f"{name}: порт не открывается. {_advice(error).russian}",
        ) from None
    return link


def _advice(error: Exception) -> Said:
    number = getattr(error, "errno", None)
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return Said(
            "There is no such port: check the cable and --port.",
            "Такого порта нет: проверьте кабель и --port.",
        )
    if number == errno.EACCES:
        return Said(
            "You lack the permission: join the port's group (dialout or uucp) and log in again.",
            "Нет прав: добавьте себя в группу порта (dialout или uucp) и войдите в систему заново.",
        )
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return Said(
            "Another program has it open: close the terminal that uses it.",
            "Его заняла другая программа: закройте терминал.",
        )
    return Said(str(error), f"Ответ системы: {error}")


def close_port(link: serial.Serial) -> None:
    with suppress(OSError):  # a pseudo-terminal has no such lines, and the board may be gone
        link.rts = False
        link.dtr = False
    with suppress(OSError):
        link.close()
