"""What reading the values needs of the declarations, as plain data."""

from flowcomp.compat import TYPE_CHECKING, precomputed
from flowcomp.parameters.settings import SECTIONS, declaration

if TYPE_CHECKING:
    from typing import Any


@precomputed(*dict(SECTIONS))
def outline(section: str) -> "tuple[Any, ...]":
    """Its parameters' names, numbers, forms and stored defaults."""
    return tuple(zip(*[parameter.outline() for parameter in declaration(section).PARAMETERS]))


@precomputed()
def loop_inputs() -> "tuple[tuple[str, int, str], ...]":
    """Each parameter that names a loop: its section, its number and the loop's quantity."""
    return tuple(
        (section, parameter.number, parameter.quantity)
        for section, _ in SECTIONS
        for parameter in declaration(section).PARAMETERS
        if parameter.quantity
    )


@precomputed()
def readers() -> "tuple[tuple[str, str], ...]":
    """Pairs of a section and another that its `check` reads."""
    return tuple(
        (section, other) for section, _ in SECTIONS for other in getattr(declaration(section), "READS", ())
    )


@precomputed()
def wired_sections() -> "tuple[str, ...]":
    return tuple(section for section, _ in SECTIONS if hasattr(declaration(section), "wire"))
