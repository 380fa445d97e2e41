"""The archived form of a static ticket. Units: mm, m³, kg, °C, kg/m³, Pa, percent.

What does not apply is None. Format 1 ends before `format` and `shell`. Format 2 adds free water, a floating
roof and the lowest level for trade; format 3, from `doubts` and `readings` on, what a revision
and a verdict need.
"""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering import tickets
from flowcomp.storage.layout import Layout

if TYPE_CHECKING:
    from typing import Any

_FORMAT = const(3)
_TICKET = Layout(
    "subject place product started ended who marks warnings version checksum standard route method group "
    "base table opening closing mass:0 error_formula mass_error:4 mass_permitted:2 mass_within "
    "water:4 salts:3 impurities:4 net:0 net_formula net_error:4 net_permitted:2 net_within "
    "capacity:6 above_mark:1 neck_diameter:1 capacity_error:3 gross_weight:3 tare:3 scale_error:3 "
    "tare_error:3 in_motion "
    "format trade_level:1 roof_mass:1 roof_rests:1 roof_floats:1 roof_density:4 "
    "doubts station_mark reference original_mass:0"
)
_GAUGING = Layout(
    "gauge by_ullage live settled_minutes level:3 temp:4 density:4 density_temp:4 pressure:1 "
    "table_volume:6 volume:6 density_observed:6 volume_base:3 density_base:4 mass:1 "
    "shell:12 water_level:3 water_volume:6 roof_volume:6 readings"
)
# Stored as their place in the list.
_WORDS = {
    "subject": "receipt delivery inventory tanker weighing",
    "standard": "8.595 8.788 26976",
    "route": "lab in-tank linear hydrostatic difference",
    "method": "d1250 r50 mp0770 mazut mazut-table",
    "group": "products crude lubes",
    "base": "15 20 60F",
    "gauge": "tape electronic radar",
}
_FLAGS = ("mass_within", "net_within", "in_motion", "by_ullage")


def _pack(layout: Layout, record: "dict[str, Any]") -> "list[Any]":
    stored = {name: record.get(name) for name in layout.names}
    for name, value in stored.items():
        if value is not None and name in _WORDS:
            stored[name] = _WORDS[name].split().index(value)
        elif value is not None and name in ("opening", "closing"):
            stored[name] = _pack(_GAUGING, value)
        elif value is not None and name in _FLAGS:
            stored[name] = int(value)  # on MicroPython a bool is not an int
    return layout.pack(stored)


def _unpack(layout: Layout, values: "list[Any]") -> "dict[str, Any]":
    record = layout.unpack(values)
    for name, value in record.items():
        if value is not None and name in _WORDS:
            record[name] = _WORDS[name].split()[value]
        elif value is not None and name in ("opening", "closing"):
            record[name] = _unpack(_GAUGING, value)
        elif value is not None and name in _FLAGS:
            record[name] = bool(value)
    return record


def pack(ticket: "dict[str, Any]") -> "list[Any]":
    stored = dict(ticket)
    stored["format"] = _FORMAT
    return _pack(_TICKET, stored)


def unpack(values: "list[Any]") -> "dict[str, Any]":
    """An inventory and a road tanker have their one gauging in `closing`."""
    ticket = _unpack(_TICKET, values)
    tickets.require_known(ticket["format"], _FORMAT)
    return ticket
