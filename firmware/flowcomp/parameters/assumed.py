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
    for its_section, its_name, kind, kinds, standard in (
        ("line", "meter_error", "meter", ("mass",), "0.25"),  # МП 0770 9.3
        ("tank", "density_error", "route", ("in-tank",), "1.5"),  # ГОСТ Р 8.788 5.1.5
        ("tank", "density_temp_error", "route", ("in-tank",), "0.5"),  # 8.3.3
        ("tank", "temp_error", "route", ("in-tank",), "0.5"),
        ("tank", "temp_error", "temp_loop", range(1, 17), "0.5"),  # 8.3.2
    ):
        is_that_kind = (section, name) == (its_section, its_name) and (
            (settings.value(section, index, kind) or 0) in kinds
        )
        if is_that_kind and is_assumed(settings, section, index, name):
            is_control = section == "line" and settings.value(section, index, "role") == "control"
            return Fixed("0.2" if is_control else standard)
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
