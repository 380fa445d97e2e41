"""Names the positions of a stored list."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.fixed import Fixed

if TYPE_CHECKING:
    from typing import Any


class Layout:
    """Fields separated by spaces. `mass:3` is a Fixed kept to three places; a bare name is kept as it is.

    A later release may add fields at the end: in older records they read as None.
    """

    def __init__(self, fields: str) -> None:
        self.names: list[str] = []
        self._places: list[int | None] = []
        for field in fields.encode().split():  # bytes are quicker to make than texts, on a board
            name, _, places = field.partition(b":")
            self.names.append(name.decode())
            self._places.append(int(places) if places else None)

    def pack(self, record: "dict[str, Any]") -> "list[Any]":
        values = []
        for name, places in zip(self.names, self._places):
            value = record[name]
            values.append(value if places is None or value is None else value.scaled(places))
        return values

    def unpack(self, values: "list[Any]") -> "dict[str, Any]":
        record = {}
        for name, places, value in zip(self.names, self._places, values + [None] * len(self.names)):
            record[name] = value if places is None or value is None else Fixed.from_scaled(value, places)
        return record
