import copy
import sqlite3
from pathlib import Path

import pytest

from flowcomp.dates import parse_time
from flowcomp.storage import frame, journal
from flowcomp.text import Text
from flowcomp_tools.backup.file import as_toml
from flowcomp_tools.downloads import file
from flowcomp_tools.errors import ToolError
from flowcomp_tools.papers.balance import balance
from flowcomp_tools.papers.source import Downloaded
from flowcomp_tools.reports.span import Span
from flowcomp_tools.usb.device import open_device
from flowcomp_tools.verify.verdict import verify
from flowcomp_tools.workstation import copying
from flowcomp_tools.workstation.history import History
from host_tests.support.downloads import batch, deliver, download_of, pass_hours
from host_tests.support.rig import ONE_LINE, PASSWORDS, Rig
from host_tests.support.rig_link import PORT, plug

DIESEL = ONE_LINE | {"product1.name": "Дизель", "product1.density": 840, "line1.temp": 15}


@pytest.fixture
def history(tmp_path):
    return History(tmp_path / "history.sqlite")


def copied(rig, history):
    """Whether the device continues the history."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        plug(monkeypatch, rig)
        with open_device(PORT) as device:
            steps = copying.copy_new(device, history, True)
            try:
                while True:
                    next(steps)
            except StopIteration as end:
                if end.value:
                    list(copying.compare_past(device, history))
                return end.value


def findings(history):
    with history.reading() as past:
        return [finding[:3] for finding in past.findings()]


def masses(history, text=""):
    with history.reading() as past:
        return [
            int(entry.ticket["mass"].text(0)) for entry in past.search(text, Span(), False, 5000).values()
        ]


def metered(*volumes):
    rig = Rig().configure(DIESEL)
    for volume in volumes:
        batch(rig, volume)
    return rig


def test_copied_bit_by_bit_it_is_the_devices_download_and_gives_the_same_report(history):
    rig = metered(1)
    rig.do("batch start")
    for hour in range(3):
        assert copied(rig, history)
        pass_hours(rig, 1, lambda _: deliver(rig, 2))
        if hour == 1:
            rig.login("metrologist")
            rig.do("batch end", "recalc 2 density=850 temp=15", "clock 2031-01-01 00:00")
            rig.run(2)
            batch(rig, 4)
            assert copied(rig, history)
            rig.do("clock 2026-01-15 10:40")
    assert copied(rig, history)
    span = Span(parse_time("2026-01-15 10:00"), parse_time("2026-01-15 11:00"))
    direct = download_of(rig)
    with history.reading() as past:
        held, made = past.download(), balance(past, span)
    assert (held.archives, verify(held).wrong, findings(history)) == (direct.archives, [], [])
    assert made.lines == balance(Downloaded(direct), span).lines
    terms = {term: int(mass.text(0)) for term, mass in made.lines[1].items() if mass}
    assert terms == {"tickets": 6760, "revised": -40, "earlier": -1680, "metered": 5040, "misdated": 3360}


def test_tickets_are_found_by_any_edition_and_in_any_case(history):
    rig = metered(1, 2)
    rig.do("recalc 1 density=850 temp=15")
    copied(rig, history)
    assert masses(history, "ДИЗ metrologist") == [1680, 850]
    assert masses(history, "3") == [850]
    rig.do("void 2 the wrong truck confirm=yes")
    batch(rig, 100)
    copied(rig, history)
    assert masses(history, "wrong truck") == [1680]
    with history.reading() as past:
        flagged = [str(entry.warning()) for entry in past.search("", Span(), True, 9).values()]
    assert flagged == ["VOID", "OUTSIDE ITS LIMIT"]  # one pulse in a thousand is too coarse
    assert masses(history, "%") == masses(history, "petrol") == []


def test_it_keeps_what_the_device_has_dropped_and_names_what_it_missed(history, monkeypatch):
    monkeypatch.setitem(journal.KEEP, "tickets", 31)
    rig = metered(*[1] * 30)
    for _ in range(2):
        copied(rig, history)
        for _ in range(30):
            batch(rig, 1)
    copied(rig, history)
    assert rig.station.journal.first("tickets") > 1
    assert (len(masses(history)), findings(history)) == (90, [])
    for _ in range(110):
        batch(rig, 1)
    assert copied(rig, history)
    assert findings(history) == [("missed", "tickets", 91)]


def test_a_record_rewritten_on_the_device_raises_an_alarm_and_the_held_one_stays(history):
    rig = metered(1, 2, 3)
    copied(rig, history)
    number, payload = rig.records("audit")[3]
    forged = payload.replace(b"metrologist", b"someoneelse")
    name = next(name for name in rig.board.files.names() if "audit" in name)
    data = rig.board.files.read(name, 0, 1 << 20)
    rig.board.files.write(
        name, data.replace(frame.wrap("audit", number, payload), frame.wrap("audit", number, forged))
    )
    assert copied(rig, history)
    assert findings(history) == [("changed", "audit", number)]
    with history.reading() as past:
        assert {record.values["who"] for record in past.newest("audit", 100)} == {"seal", "metrologist"}


@pytest.mark.parametrize(("since", "kind"), [((), "vanished"), ((5,), "changed"), ((5, 6), "changed")])
def test_a_device_taken_back_in_time_is_not_copied_until_it_is_accepted(history, since, kind):
    rig = metered(1)
    earlier = Rig(copy.deepcopy(rig.board))
    batch(rig, 2)
    copied(rig, history)
    earlier.login()
    for volume in since:
        batch(earlier, volume)
    assert not copied(earlier, history)
    assert (findings(history), masses(history)) == ([(kind, "tickets", 2)], [1680, 840])
    with history.writing() as past:
        assert verify(past.download()).wrong == []
        past.begin_era("metrologist")
    assert copied(earlier, history)
    assert masses(history) == [840 * volume for volume in (*reversed(since), 2, 1)]


def test_it_gives_a_new_board_what_it_needs_and_goes_on_with_it(history, cli, tmp_path, monkeypatch):
    old = metered(1, 2)
    old.do("batch start")
    deliver(old, 0.5)
    copied(old, history)
    with history.reading() as past:
        (tmp_path / "last.json").write_text(file.as_json(past.download()), "utf-8")
    (tmp_path / "last.toml").write_text(as_toml(old.station.settings, Text("", ""), "en"), "utf-8")
    new = Rig(time=old.station.clock.now + 600)
    new.board.seal_open = True
    new.do("login", *[PASSWORDS["metrologist"]] * 2, "")
    assert not copied(new, history)
    plug(monkeypatch, new)
    monkeypatch.setenv("FLOWCOMP_PASSWORD", PASSWORDS["metrologist"])
    assert cli("replace", tmp_path / "last.json", tmp_path / "last.toml", "--yes")[::2] == (0, "")
    new.login("metrologist")
    batch(new, 4)
    assert copied(new, history)
    assert (masses(history), findings(history)) == ([3360, 1680, 840], [("vanished", "tickets", 2)])
    with history.reading() as past:
        assert verify(past.download()).wrong == []
        made = balance(past, Span())
    terms = {term: int(mass.text(0)) for term, mass in made.lines[1].items() if mass}
    assert (terms, len(made.gaps())) == ({"tickets": 5880, "outside": 420, "metered": 6300}, 1)


@pytest.mark.parametrize(("clock", "since", "m3"), [("", "09:00", 3), ("2026-01-15 09:35", "08:00", 2 + 3)])
def test_a_board_that_begins_again_from_zero_shares_no_batch_with_the_old_one(history, clock, since, m3):
    old = metered(2)
    pass_hours(old, 1)
    copied(old, history)
    new = Rig(time=old.station.clock.now).configure(DIESEL)
    new.board.seal_open = True
    new.do(f"clock {clock}")
    batch(new, 3)
    with history.writing() as past:
        past.begin_era("metrologist")
    assert copied(new, history)
    with history.reading() as past:
        made = balance(past, Span(parse_time(f"2026-01-15 {since}")))
    terms = {term: int(mass.text(0)) for term, mass in made.lines[1].items() if mass}
    assert terms == {"tickets": m3 * 840, "metered": m3 * 840}


def test_a_past_that_was_chained_anew_is_found_by_its_hash_alone(history):
    rig = metered(1)
    other = Rig(copy.deepcopy(rig.board))
    for each, density in ((rig, 841), (other, 842)):
        each.power_cycle()
        each.login()
        each.do(f"lab 1 density={density} temp=15", "lab 1 water=1")
    copied(rig, history)
    with history.reading() as past:
        reached = past.reached()
    now = download_of(other).snapshot.values
    assert now["archives"]["audit"] == reached["archives"]["audit"]
    assert copying._is_chained("audit", reached, reached, {})
    assert not copying._is_chained("audit", reached, now, {})


def test_version_1_opens_whole(tmp_path):
    with sqlite3.connect(tmp_path / "old.sqlite") as db:
        db.executescript(Path(__file__).with_name("history-v1.sql").read_text("utf-8"))
    db.close()
    history = History(tmp_path / "old.sqlite")
    assert masses(history) == [1680, 850]
    with history.reading() as past:
        assert verify(past.download()).wrong == []
        assert balance(past, Span()).lines[1]["metered"] == 2520


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [("PRAGMA user_version = 99", "later release"), ("PRAGMA application_id = 7", "another program")],
)
def test_a_file_that_is_not_ours_is_left_alone(history, spoil, cause):
    db = sqlite3.connect(history.path)
    db.execute(spoil)
    db.close()
    with pytest.raises(ToolError, match=cause):
        History(history.path)
