"""Code by name. On a board, flowcomp_boards.bundle decides what is in RAM; from sources, all of it stays."""

import sys

from flowcomp.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

BUNDLE = sys.modules.get("flowcomp_bundle")


def load(name: str) -> "Any":
    """The module flowcomp.NAME, where the name comes from a table. Otherwise just import it."""
    name = "flowcomp." + name
    if BUNDLE:
        return BUNDLE.load(BUNDLE.number_of(name))
    __import__(name)
    return sys.modules[name]


def fit(free: int) -> None:
    """Tell the loader how many bytes of the heap are free."""
    if BUNDLE:
        BUNDLE.fit(free)


def mark_first(table: object) -> None:
    """A garbage collection that came upon so wide a table deep in the station would take twice as long."""
    if BUNDLE:
        BUNDLE.wide[0] = table


def release(room: int = 0) -> None:
    """Give back the RAM of the code that nothing is running, but for so many bytes of the last used."""
    if BUNDLE:
        BUNDLE.release(room)
