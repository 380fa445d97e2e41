"""Reads a device's parameters, and changes them through its console."""

from dataclasses import dataclass
from typing import Any

from flowcomp.parameters import assumed, draft
from flowcomp.parameters.settings import Settings
from flowcomp.storage.codec import decode
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb import dumps
from flowcomp_tools.usb.device import Device, DeviceRefusal, NoAnswer


@dataclass
class Difference:
    field: draft.Field
    old: str
    new: str


def read_settings(device: Device) -> Settings:
    frames = dumps.fetch(device, "parameters").frames
    known = {field.key for place in draft.places() for field in draft.fields(*place)}
    if frames.keys() - known:
        raise ToolError(
            "The device has parameters of a later release than this tool. Upgrade the tool.",
            "На приборе более новая версия, чем эта программа. Обновите программу.",
        )
    return Settings({key: decode(dumps.payload(data)) for key, data in frames.items()})


def wanted(present: Settings, values: dict[int, Any], merge: bool) -> Settings:
    if not merge:
        return draft.edited(Settings({}), values)
    edits = dict(values)
    for key in values:
        if values[key] != present.stored.get(key):
            assumed.follow_kind(present, edits, key)
    return draft.edited(present, edits)


def differences(old: Settings, new: Settings) -> list[Difference]:
    """With a meter's error that is to outlast its kind: the device keeps it only if it is given again."""
    edits = {key: None for key in old.stored | new.stored if old.stored.get(key) != new.stored.get(key)}
    for key in list(edits):
        assumed.follow_kind(old, edits, key)
    fields = map(draft.field_at, sorted(edits))
    return [Difference(field, field.show(old), field.show(new)) for field in fields]


def apply(device: Device, changes: list[Difference], user: str, password: str) -> None:
    """All or nothing: the edits gather in the login, and end with it unless `apply` takes them."""
    from tqdm import tqdm

    applying = False
    try:
        with device.logged_in(user, password):
            for change in tqdm(changes, desc="parameters", unit="", disable=None, leave=False):
                device.run(f"set {change.field.name} = {change.new}")
            applying = True
            device.run("apply yes")
    except DeviceRefusal as refusal:
        raise ToolError(f"{refusal} Nothing was changed.") from None
    except NoAnswer as error:
        outcome = "All or none was applied: see `backup diff`." if applying else "Nothing was changed."
        raise ToolError(f"{error} {outcome}") from None
