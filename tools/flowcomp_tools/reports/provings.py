"""One row for each proving and each check. A proving's whole protocol is a page of its own."""

from flowcomp.console import wording
from flowcomp.console.proving.archived import outcome
from flowcomp.metering import flags
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.reports.cells import Amount, Moment, Row

PROVING_COLUMNS = (
    "number started ended line product who meter_factor calibration delta_percent limit result notes"
)
CHECK_COLUMNS = "number started ended line control product who deviation_percent limit result notes"


def _shared(record: Values) -> Row:
    row: Row = {name: record[name] for name in ("number", "line", "product", "who")}
    marks = sum(1 << flags.MARKS.split().index(name) for name in record["marks"])
    return row | {
        "started": Moment(record["started"]),
        "ended": Moment(record["ended"]),
        "result": outcome(record["passed"], record.get("incomplete", False)),
        "notes": wording.marks(marks),
    }


def proving_row(proving: Values) -> Row:
    return _shared(proving) | {
        "meter_factor": Amount(proving["mf"], 7, 5),
        "calibration": Amount(proving["calibration"], 7, 5) if proving["calibration"] else None,
        "delta_percent": Amount(proving["delta_percent"], 4, 3),
        "limit": Amount(proving["limit_percent"], 2, 2),
    }


def check_row(check: Values) -> Row:
    return _shared(check) | {
        "control": check["control"],
        "deviation_percent": Amount(check["deviation_percent"], 4, 3),
        "limit": Amount(check["limit"], 3, 3),
    }
