"""Provings and checks from the device's archives, as plain values and as the printed protocol.

Each is calculated again from its runs, and refused if that does not give the stored result.
"""

from pathlib import Path
from typing import Any

from flowcomp.console.proving.archived import doubts
from flowcomp.metering import flags
from flowcomp.metering.proving import check
from flowcomp.metering.proving.record import Record
from flowcomp.metrology.proving import comparison, verdict
from flowcomp.storage.codec import decode
from flowcomp_tools.errors import ToolError
from flowcomp_tools.proving.details import Details, read_details
from flowcomp_tools.proving.fields import read_document
from flowcomp_tools.proving.page import as_page
from flowcomp_tools.proving.proving import Proving, as_dict
from flowcomp_tools.reports.cells import moment_text


def _recalculated(
    number: int, payload: bytes, details: Details, language: str
) -> tuple[dict[str, Any], Proving]:
    record = Record(decode(payload))
    head = record.head()
    recorded = {
        "number": number,
        "date": moment_text(head["ended"], language)[:10],
        "place": head["station"],
        "line": head["line"],
        "liquid": head["product"],
        "sensor_type": head["meter_model"],
        "sensor_serial": head["meter_serial"],
        "prover_type": head["prover_model"],
        "prover_serial": head["prover_serial"],
        "computer_type": f"flowcomp {head['version']}",
    }
    details.words = {key: str(value) for key, value in recorded.items() if value} | details.words
    proving = Proving(record.setup, list(record.runs()), details, doubts(head["marks"]))
    result = proving.result
    found = result.factor.rounded(9), result.delta.rounded(6), verdict.passed(result)
    if found != (head["factor"], head["delta"], bool(head["passed"])):
        raise ToolError(f"proving {number}: its runs do not give its recorded result.")
    return head, proving


def proving_dict(number: int, payload: bytes) -> dict[str, Any]:
    """The keys of `calc prove --json`, after those that say who proved what and when."""
    head, proving = _recalculated(number, payload, Details(), "en")
    del head["factor"], head["delta"], head["passed"]
    incomplete = head.pop("incomplete")  # format 1 did not tell it from a failure
    head.update(marks=flags.names(head["marks"], flags.MARKS), checksum=f"{head['checksum']:08x}")
    return {
        "number": number,
        **head,
        **as_dict(proving),
        "incomplete": None if incomplete is None else bool(incomplete),
    }


def proving_page(
    number: int, payload: bytes, language: str, details: Path | None = None, encoding: str | None = None
) -> str:
    """`details` is a TOML file whose [protocol] section fills the blanks of the forms."""
    words = read_details(read_document(details, ("protocol",), encoding)) if details else Details()
    return as_page(_recalculated(number, payload, words, language)[1], language)


def check_dict(number: int, payload: bytes) -> dict[str, Any]:
    record = check.unpack(payload)
    deviations = check.deviations(record["runs"])
    passed = comparison.within_limit(deviations, record["limit"])
    if passed != bool(record["passed"]):
        raise ToolError(f"check {number}: its runs do not give its recorded result.")
    for run, deviation in zip(record["runs"], deviations, strict=True):
        run["deviation_percent"] = deviation
    record.update(
        marks=flags.names(record["marks"], flags.MARKS),
        passed=passed,
        deviation_percent=max(deviations, key=abs),
    )
    return {"number": number, **record}
