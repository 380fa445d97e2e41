"""Makes one history of a station's downloads, across the depth of its archives and a change of board."""

from collections.abc import Sequence
from dataclasses import replace

from flowcomp_tools.downloads.records import ARCHIVES, Download


def in_order(downloads: Sequence[Download]) -> list[Download]:
    """By the records' numbers, which go on whatever the clock did."""

    def age(download: Download) -> tuple[int, int]:
        snapshot = download.snapshot.values
        return sum(span["last"] for span in snapshot["archives"].values()), snapshot["time"]

    return sorted(downloads, key=age)


def joined(downloads: Sequence[Download]) -> Download:
    """The latest comes last. Nothing is checked here: `verify` takes them apart."""
    latest = downloads[-1]
    archives, spans = {}, {}
    for name in ARCHIVES:
        span = latest.snapshot.values["archives"][name]
        held = {
            record.number: record
            for sound in (False, True)  # a record that was damaged later may be whole in an earlier one
            for download in downloads
            for record in download.archives[name]
            if bool(record.values) == sound and record.number <= span["last"]
        }
        archives[name] = [held[number] for number in sorted(held)]
        spans[name] = span | {"first": min([span["first"], *held])}
    return Download(replace(latest.snapshot, values=latest.snapshot.values | {"archives": spans}), archives)
