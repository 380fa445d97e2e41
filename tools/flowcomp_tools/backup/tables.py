"""Copies the tanks' calibration tables from a device, and back."""

import sys

from flowcomp.metering.tanks.marks import TANKS
from flowcomp.parameters.settings import Settings
from flowcomp_tools.tanks.pack import console_lines
from flowcomp_tools.usb import dumps
from flowcomp_tools.usb.device import Device, DeviceRefusal


def named(settings: Settings) -> dict[int, str]:
    """Each tank's number, and the checksum of its table."""
    checksums = {index + 1: settings.value("tank", index, "table") for index in range(TANKS)}
    return {tank: checksum for tank, checksum in checksums.items() if checksum}


def _warn(tank: int, trouble: str) -> None:
    print(f"flowcomp: warning: tank {tank}: {trouble}", file=sys.stderr)


def fetch(device: Device, settings: Settings) -> dict[str, bytes]:
    """By checksum."""
    tables = {}
    for tank, checksum in named(settings).items():
        try:
            device.run(f"table check {tank}")
            frames = dumps.fetch(device, f"table{tank}").frames
        except DeviceRefusal:
            _warn(tank, "its table is not in the backup: it is damaged, or the device runs 1.0.0.")
        else:
            tables[checksum] = b"".join(dumps.payload(data) for _, data in sorted(frames.items()))
    return tables


def _is_there(device: Device, tank: int) -> bool:
    try:
        device.run(f"table check {tank}")
    except DeviceRefusal:
        return False
    return True


def lacking(device: Device, settings: Settings, tables: dict[str, bytes]) -> dict[int, bytes]:
    """By tank, those that the device's parameters name and its flash does not hold."""
    found = {}
    for tank, checksum in named(settings).items():
        if not _is_there(device, tank):
            if checksum in tables:
                found[tank] = tables[checksum]
            else:
                _warn(tank, f"the backup lacks its table {checksum}. Load it with `flowcomp table load`.")
    return found


def load(device: Device, tables: dict[int, bytes], user: str, password: str) -> None:
    with device.logged_in(user, password):
        for tank, data in tables.items():
            if not _is_there(device, tank):  # two tanks may share one
                device.run(*console_lines(tank, data))
            print(f"Tank {tank}: its table is loaded.")
