"""The register map: where each block is, and its layout. Only the compiled layouts stay in memory.

A layout is fields separated by spaces, each NAME:TYPE or NAME:TYPE:PLACES. The types are u16, u32,
u64, i32, i64, f32, f64, and sN for N bytes. A value is an integer, in units of 10**-PLACES.

Released addresses never move: a new field goes at the end of its block. What the fields mean is
in flowcomp_tools/modbus/meanings.py, which takes no room on the device.
"""

from flowcomp.board import LINES
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.modbus.values import FLOAT, SIGNED, TEXT, UNSIGNED

if TYPE_CHECKING:
    from flowcomp.modbus.values import Layout

MAP_VERSION = const(1)
STRIDE = const(200)  # from one block to the next
LINE_STRIDE = const(1000)
ARCHIVE_STRIDE = const(10_000)

_TOTALS = (
    "pulses:u64 gross:u64:6 mass:u64:3 v15:u64:6 v20:u64:6 net:u64:3 "
    "gross:f32:6 mass:f32:3 v15:f32:6 v20:f32:6 net:f32:3 "
    "gross:f64:6 mass:f64:3 v15:f64:6 v20:f64:6 net:f64:3"
)

# Each block is the function of `live` that gives its values, and its layout.
STATION = (
    (
        "device",
        "test16:u16 map:u16 test32:u32 test_float:f32:3 test64:u64 test_float:f64:3 cycles:u32 time:u32 "
        "year:u16 month:u16 day:u16 hour:u16 minute:u16 second:u16 seal_open:u16 writes:u16 "
        "changes:u32 checksum:u32 code:s32 version:s16",
    ),
    (
        "events",
        "active0:u32 latched0:u32 active1:u32 latched1:u32 active2:u32 latched2:u32 active3:u32 latched3:u32 "
        "tickets:u32 hours:u32 2hours:u32 shifts:u32 days:u32",
    ),
    ("station_totals", _TOTALS + " volume_flow:f32:6 mass_flow:f32:6"),
    (
        "inputs",
        " ".join(["loop{}:f32:6".format(number) for number in range(1, 17)])
        + " failed_loops:u16 density_fault:u16 density:f32:6 density_temp:f32:6 density_pressure:f32:6",
    ),
)
LINE = (
    (
        "line",
        "mode:u16 product:u16 base:u16 valve:u16 conditions:u32 volume_flow:f32:6 mass_flow:f32:6 "
        "frequency:f32:6 temp:f32:6 pressure:f32:6 density_base:f32:6 density_line:f32:11 water:f32:6 "
        "ctl:f32:12 cpl:f32:12 meter_factor:f32:9 k_factor:f32:6 last_ticket:u32",
    ),
    ("line_totals", _TOTALS),
    (
        "batch",
        _TOTALS
        + " open:u16 preset_kind:u16 preset:u64:6 serial:u32 started:u32 marks:u32 paused:u16 paused_by:u32",
    ),
    (
        "apart",
        "pulses0:u64 gross0:u64:6 mass0:u64:3 pulses1:u64 gross1:u64:6 mass1:u64:3 "
        "pulses2:u64 gross2:u64:6 mass2:u64:3 pulses3:u64 pulses4:u64 gross4:u64:6 mass4:u64:3",
    ),
)

COMMAND_AT = const(8000)
COMMAND = (
    "density:u32:3 density_temp:i32:3 density_pressure:u32:3 water:u32:4 salts:u32:1 impurities:u32:4 "
    "instrument:u16 water_by:u16 amount:u32 product:u16 line:u16 tag:u16 command:u16"
)
OUTCOME_AT = const(8200)
OUTCOME = "outcome:u16 command:u16 tag:u16 commands:u16 cause:s240"

TICKET = (
    "number:u32 kind:u16 line:u16 revises:u32 revision:u16 base:u16 started:u32 ended:u32 marks:u32 "
    "conditions:u32 pulses:i64 gross:i64:6 mass:i64:3 v15:i64:6 v20:i64:6 net:i64:3 v_base:i64:6 "
    "gross:f32:6 mass:f32:3 net:f32:3 v_base:f32:6 temp:f32:6 pressure:f32:6 density_base:f32:6 "
    "ctpl:f32:9 meter_factor:f32:9 mass_error:f32:6 hash:s16 product_name:s48 place:s32 "
    "voided_by:u32 verdict:u16 replaced_by:u32"
)
PERIOD = "number:u32 started:u32 ended:u32 marks:u32"
PERIOD_LINE = (  # follows PERIOD once for each line
    "conditions:u32 pulses:i64 gross:i64:6 mass:i64:3 v15:i64:6 v20:i64:6 net:i64:3 "
    "mass:f32:3 temp:f32:6 pressure:f32:6 density15:f32:6"
)


def words(kind: str) -> int:
    return int(kind[1:]) >> (1 if kind[0] == "s" else 4)


def compiled(layout: str) -> "Layout":
    names, offsets, forms = [], [0], []
    for text in layout.split():
        name, kind, places = (text + ":0").split(":")[:3]
        names.append(name)
        offsets.append(offsets[-1] + words(kind))
        forms.append((UNSIGNED, SIGNED, FLOAT, TEXT)["uifs".index(kind[0])] + int(places))
    return tuple(names), bytes(offsets), bytes(forms)


def layouts() -> "dict[str, Layout]":
    """By the name of the block."""
    found = {name: compiled(layout) for name, layout in STATION + LINE}
    found.update(command=compiled(COMMAND), outcome=compiled(OUTCOME))
    # Of a record the server needs only the offsets, to refuse a range that splits a value.
    for name, layout in (("ticket", TICKET), ("period", PERIOD + (" " + PERIOD_LINE) * LINES)):
        found[name] = (), compiled(layout)[1], b""
    return found
