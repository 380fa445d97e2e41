"""Results on standard output, as aligned text or as JSON that keeps every digit."""

import json
from collections.abc import Iterable

from flowcomp.fixed import Fixed


def to_json(value: object) -> str:
    """As json.dumps, with a Fixed written as an exact number."""
    if isinstance(value, Fixed):
        return str(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{to_json(str(key))}: {to_json(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(to_json(item) for item in value) + "]"
    return json.dumps(value, ensure_ascii=False)


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    table = list(rows)
    width = max(len(label) for label, _ in table)
    for label, value in table:
        print(f"{label:<{width}}  {value}".rstrip())


def as_float(value: object) -> float:
    """Of a Fixed or an int: for a plot, the plant or a tolerance, never for a result."""
    return float(str(value))
