"""Compares a ticket's values with recomputed ones, and keeps the gravest thing found."""

from collections.abc import Iterator

from flowcomp.fixed import Fixed
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.verify.findings import Finding

STEADY = Fixed("0.00002")  # covers one step of a CTPL that is rounded to five places


class Comparer:
    def __init__(self, ticket: Values) -> None:
        self._ticket = ticket
        self._found: list[Finding] = []

    def wrong(self, message: str) -> None:
        self._found.append(Finding("tickets", self._ticket["number"], "recomputation", message))

    def unconfirmed(self, message: str) -> None:
        self._found.append(Finding("tickets", self._ticket["number"], "recomputation", message, wrong=False))

    def near(self, path: str, expected: Fixed, share: Fixed, slack: Fixed, doubt: str | None = None) -> bool:
        """`path` is like "closing.mass". `doubt` is why an honest ticket might differ by more."""
        part, _, name = path.rpartition(".")
        recorded = (self._ticket[part] if part else self._ticket)[name]
        if abs(recorded - expected) <= abs(expected) * share + slack:
            return True
        percent = f" ({(100 * (recorded - expected) / expected).text(4)} %)" if expected else ""
        message = f"{path} is {recorded}, but its recorded values give {expected.rounded(6)}{percent}"
        if doubt:
            self.unconfirmed(f"{message}; {doubt}.")
        else:
            self.wrong(f"{message}.")
        return False

    def findings(self) -> Iterator[Finding]:
        return iter(sorted(self._found, key=lambda finding: not finding.wrong)[:1])
