"""Runs every check on a download."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from flowcomp_tools.downloads.joining import joined
from flowcomp_tools.downloads.records import MALFORMED, Download, Values
from flowcomp_tools.errors import ToolError
from flowcomp_tools.verify import chains, frames, history, sums
from flowcomp_tools.verify.batches import check_batch
from flowcomp_tools.verify.editions import check_edition
from flowcomp_tools.verify.findings import Finding
from flowcomp_tools.verify.static import check_static


@dataclass
class Verdict:
    wrong: list[Finding]  # the first wrong record comes first
    unconfirmed: list[Finding]


def _recompute(download: Download) -> Iterator[Finding]:
    editions: dict[int, list[Values]] = defaultdict(list)
    for ticket in download.values("tickets"):
        earlier = editions[ticket["revises"] or ticket["number"]]
        try:
            yield from check_edition(ticket, earlier)
            if ticket["kind"] != "void":
                yield from check_batch(ticket, earlier) if ticket["kind"] == "batch" else check_static(ticket)
        except MALFORMED:
            yield Finding("tickets", ticket["number"], "recomputation", "its values are not possible ones.")
        earlier.append(ticket)


def _by_itself(download: Download) -> Iterator[Finding]:
    """A record that is itself altered or missing comes before the sums that it upsets."""
    for checks in (
        (frames.check_frames, frames.check_numbering, chains.check_depth),
        (frames.check_chain, chains.check_chains, _recompute),
    ):
        yield from _ordered(finding for check in checks for finding in check(download))


def _ordered(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=Finding.order)


def verify(download: Download, earlier: Sequence[Download] = (), codes: Sequence[str] = ()) -> Verdict:
    """`earlier` are downloads of the same station, the oldest first; `codes` are from its console."""
    series = [*earlier, download]
    try:
        found = _ordered(finding for pair in pairwise(series) for finding in history.check_earlier(*pair))
        found += _by_itself(download)
        for each in earlier:
            found += [
                replace(finding, message=f"in the earlier download, {finding.message}")
                for finding in _by_itself(each)
                if finding not in found
            ]
        for code in codes:
            holder = next((each for each in reversed(series) if history.find_code(each, code)), download)
            found += _ordered(history.check_code(holder, code))
        checks = sums.check_ticket_totals, sums.check_day_totals, sums.check_periods
        whole = joined(series) if earlier else download
        found += _ordered(finding for check in checks for finding in check(whole))
    except MALFORMED:
        raise ToolError("The download holds records that no device writes. Download again.") from None
    return Verdict([each for each in found if each.wrong], [each for each in found if not each.wrong])
