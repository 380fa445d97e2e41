"""Instruments' errors that nobody has entered. One that was entered is stored, even if it is the default."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.fixed import Fixed
from flowcomp.parameters.outlines import outline
from flowcomp.parameters.settings import key_of, place_of

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.parameters.settings import Settings

MARK = " (assumed)"


def is_instrument_error(section: str, name: str) -> bool:
    """The computer's own is no guess, and a prover's have no defaults."""
    return name.endswith("_error") and section not in ("station", "prover")


def key_named(section: str, index: int, name: str) -> int:
    """Found without loading the declarations."""
    names, numbers = outline(section)[:2]
    return key_of(section, index, numbers[names.index(name)])


def is_assumed(settings: "Settings", section: str, index: int, name: str) -> bool:
    return key_named(section, index, name) not in settings.stored


def limit(settings: "Settings", section: str, index: int, name: str) -> Fixed:
    """The entered error, or else the standard's limit for that kind of instrument."""
    value: Fixed = settings.value(section, index, name)
    if not is_assumed(settings, section, index, name):
        return value

    def its(other: str) -> "Any":
        return settings.value(section, index, other)

    if name == "meter_error" and its("meter") == "mass":  # МП 0770 9.3
        return Fixed("0.2" if its("role") == "control" else "0.25")
    if section == "tank":
        portable = its("route") == "in-tank"
        if portable and name == "density_error":  # ГОСТ Р 8.788 5.1.5
            return Fixed("1.5")
        if name.endswith("temp_error") and (
            portable or (name == "temp_error" and its("temp_loop"))
        ):  # 8.3.2, 8.3.3
            return Fixed("0.5")
    return value


def follow_kind(settings: "Settings", edits: "dict[int, Any]", key: int) -> None:
    """After an edit of `key`. A meter of another kind has another error, unless the edits give one."""
    section, index = place_of(key)
    if section == "line" and key == key_named(section, index, "meter") and key in settings.stored:
        error = key_named(section, index, "meter_error")
        if error in settings.stored and edits.get(error) is None:
            edits[error] = None
            if key not in edits:  # the kind is set back
                del edits[error]
