"""Ties a revision, or the record that voids a ticket, to the edition before it."""

from collections.abc import Iterator

from flowcomp.fixed import Fixed
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.verify.comparing import Comparer
from flowcomp_tools.verify.findings import Finding


def check_edition(ticket: Values, earlier: list[Values]) -> Iterator[Finding]:
    compare = Comparer(ticket)
    before = earlier[-1] if earlier else None
    if before and before["kind"] == "void":
        compare.wrong(f"it revises a ticket that record {before['number']} has voided.")
    elif before and ticket["kind"] == "void":
        compare.near("voided_mass", before["mass"].rounded(0), Fixed(0), Fixed(0))
    elif before and ticket["kind"] == "static":
        for name in ("kind", "place", "product", "started", "ended"):
            if ticket[name] != before[name]:
                compare.wrong(f"as a revision it must keep '{name}' of ticket {before['number']}.")
    return compare.findings()
