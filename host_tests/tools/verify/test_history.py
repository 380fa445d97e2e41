"""Chains, the records code and earlier downloads, against someone who knows the format."""

import json
import re
from functools import cache

import pytest

from flowcomp.metering import snapshot
from flowcomp.storage import journal
from flowcomp.storage.codec import decode
from flowcomp_tools.downloads import file
from flowcomp_tools.verify.verdict import verify
from host_tests.support.downloads import Forger, batch, busy_rig, download_of, pass_hours
from host_tests.support.rig import ONE_LINE, Rig
from host_tests.support.tank_rig import SAMPLE, load_table


def code(rig):
    return re.search(r"Records code +(\S+)", rig.do("code"))[1]


@cache
def story():
    """A code and a download; then more work, and a later download."""
    rig = busy_rig()
    rig.run(1)
    shown, earlier = code(rig), file.as_json(download_of(rig))
    batch(rig, 5)
    pass_hours(rig, 2)
    return shown, earlier, file.as_json(download_of(rig))


@pytest.fixture
def check(cli, tmp_path):
    def run(forger, *since):
        options = [word for each in since for word in ("--since", each)]
        status, out, errors = cli("verify", forger.save(tmp_path / "d.json"), "--json", "--strict", *options)
        wrong = [(each["archive"], each["check"]) for each in json.loads(out)["wrong"]]
        assert (status, errors) == (int(bool(wrong)), "")
        return wrong

    return run


def test_the_device_and_the_tool_give_one_code(cli, tmp_path):
    shown, earlier, later = story()
    assert re.fullmatch(r"[0-9A-F]{4}(-[0-9A-F]{4}){4}", shown)
    out = cli("verify", Forger(earlier).save(tmp_path / "a.json"), "--since", shown.lower())[1]
    assert re.search("Records code +" + shown, out)
    assert "Nothing was added." in out
    for since in (shown, tmp_path / "a.json"):
        status, out, _ = cli("verify", Forger(later).save(tmp_path / "b.json"), "--strict", "--since", since)
        assert status == 0
        assert "Added since, and not vouched for: tickets 1, hours 2" in out


def rewrite_audit(forger, mend):
    forger.change("audit", 3, lambda values: values.__setitem__(1, "nobody"), mend)


def rewrite_sealed(forger, mend):
    forger.change("sealed", 3, lambda values: values.__setitem__(4, "999"), mend)


def rewrite_alarm(forger, mend):
    forger.change("alarms", 1, lambda values: values.__setitem__(0, 5), mend)


def move_between_days(forger, mend):
    """50 t of line 1, with the closing total and every shorter period, so that all sums still agree."""

    def add(grams):
        def edit(values):
            values[3][0][3] += grams
            if values[4] and grams > 0:
                values[4][0][2] += grams
                values[4][0][5] += grams

        return edit

    for archive, first, second in (("hours", 16, 17), ("2hours", 8, 9), ("days", 1, 2)):
        forger.change(archive, first, add(50_000_000), mend)
        forger.change(archive, second, add(-50_000_000), mend)


FORGERIES = pytest.mark.parametrize(
    ("forge", "archive"),
    [
        (rewrite_audit, "audit"),
        (rewrite_sealed, "sealed"),
        (rewrite_alarm, "alarms"),
        (move_between_days, "days"),
    ],
)


@FORGERIES
def test_a_rewritten_record_under_the_true_last_hash(check, forge, archive):
    forger = Forger(story()[2])
    forge(forger, False)
    assert (archive, "chain") in check(forger)


@FORGERIES
def test_a_rewritten_chain_passes_alone_but_not_against_a_code_or_a_download(check, tmp_path, forge, archive):
    shown, earlier, later = story()
    forger = Forger(later)
    forge(forger, True)
    assert check(forger) == []
    assert (archive, "history") in check(forger, shown)
    assert (archive, "history") in check(forger, Forger(earlier).save(tmp_path / "earlier.json"))


@pytest.mark.parametrize("kept", [0, 3])
@pytest.mark.parametrize("excuse", [False, True])
def test_removed_tickets_under_the_true_last_hash(check, kept, excuse):
    forger = Forger(story()[2])
    del forger.document["tickets"][: 9 - kept]

    def edit(values):
        next(span for span in values[8] if span[0] == "tickets")[1] = 10 - kept
        if excuse:
            values[12] = [(name, first) for name, first, _ in values[8]]

    forger.change("snapshot", 1, edit)
    assert check(forger) == [("tickets", "numbering")]


def test_changed_totals_change_the_code(check):
    shown, earlier, _ = story()
    forger = Forger(earlier)

    def edit(values):
        values[9][0][0][2] -= 1000

    forger.change("snapshot", 1, edit)
    assert ("snapshot", "sums") in check(forger, shown)
    assert snapshot.code_of(snapshot.statement(decode(forger.payload("snapshot", 1)))) != shown


def test_what_cannot_vouch(check, cli, tmp_path):
    _, earlier, later = story()
    assert check(Forger(later), "0000-1111-2222-3333-4444") == [("snapshot", "history")]
    assert ("tickets", "history") in check(Forger(earlier), Forger(later).save(tmp_path / "later.json"))
    other = Rig(seed=b"other").configure(ONE_LINE | {"line1.k_factor": 5})
    assert ("audit", "history") in check(
        Forger(later), Forger(file.as_json(download_of(other))).save(tmp_path / "other.json")
    )
    assert "neither a file nor a code" in cli("verify", tmp_path / "later.json", "--since", "12AB")[2]


def test_removed_anchors_are_no_way_round(check):
    forger = Forger(story()[2])
    rewrite_audit(forger, False)
    forger.document["anchors"]["audit"] = {}
    assert set(check(forger)) == {("audit", "chain")}


def test_a_code_from_under_the_open_seal_outlives_the_others_and_the_audit_trail(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(journal.KEEP, "audit", 10)
    rig = Rig().configure(ONE_LINE)
    rig.board.seal_open = True
    rig.run(1)
    shown = code(rig)
    rig.board.seal_open = False
    for _ in range(80):
        with rig.station.state.change():
            rig.station.audit("operator", "x" * 200)
        code(rig)
    download = download_of(rig)
    assert download.archives["codes"][0].number > 1
    (tmp_path / "d.json").write_text(file.as_json(download), "utf-8")
    status, out, _ = cli("verify", tmp_path / "d.json", "--since", shown)
    assert status == 0
    assert re.search(r"Not confirmed: audit entry \d+ \(history\): no link", out)
    assert "Where the archives link up, history was only added to" in out


def test_only_a_new_code_after_a_login_is_written():
    rig = Rig().configure(ONE_LINE)
    rig.run(1)
    assert code(rig) == code(rig)
    batch(rig, 1)
    assert "fits only a download made now" in rig.do("logout", "code")
    assert rig.station.journal.last("codes") == 1


@pytest.mark.parametrize(
    ("junk", "count", "cause"),
    [
        ("[]", 9_000_000, "values"),
        ('{"number":1}', 5000, "5000 records"),
        ('{"frame":""}', 13_000, "12000 records"),
    ],
)
def test_junk_is_refused_by_its_count(cli, tmp_path, junk, count, cause):
    text = '{"format": "flowcomp-download", "version": 1, "tickets": [' + ",".join([junk] * count) + "]}"
    (tmp_path / "junk.json").write_text(text)
    status, _, errors = cli("verify", tmp_path / "junk.json")
    assert (status, cause in errors, "no device holds" in errors) == (1, True, True)


def test_tank_tickets_that_a_short_flash_has_pushed_out_are_no_forgery():
    rig = Rig().configure(ONE_LINE | {"tank1.name": "North"})
    load_table(rig)
    rig.board.files.capacity = 360 * 1024
    for _ in range(800):
        rig.do("tank open 1 level=1000" + SAMPLE, "tank close 1 level=3000" + SAMPLE)
    download = download_of(rig)
    assert 1 < download.archives["tickets"][0].number < 200
    assert not rig.station.journal.failed
    assert verify(download).wrong == []
    del download.archives["tickets"][:100]
    download.snapshot.values["archives"]["tickets"]["first"] += 100
    assert any("these are gone" in each.message for each in verify(download).wrong)
