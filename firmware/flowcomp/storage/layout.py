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
        self.fields: list[tuple[str, int | None]] = []
        for field in fields.encode().split():  # bytes are quicker to make than texts, on a board
            name, _, places = field.partition(b":")
            self.fields.append((name.decode(), int(places) if places else None))

    def pack(self, record: "dict[str, Any]") -> "list[Any]":
        values = []
        for name, places in self.fields:
            value = record[name]
            values.append(value if places is None or value is None else value.scaled(places))
        return values

    def unpack(self, values: "list[Any]") -> "dict[str, Any]":
        record = {}
        for position, (name, places) in enumerate(self.fields):
            value = values[position] if position < len(values) else None
            record[name] = value if places is None or value is None else Fixed.from_scaled(value, places)
        return record
