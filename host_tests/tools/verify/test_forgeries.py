"""Every check can fail, and names the record that was changed."""

import base64
import json
import random
from pathlib import Path

import pytest

from flowcomp.fixed import Fixed
from flowcomp.storage.codec import decode, encode
from host_tests.support.downloads import Forger, busy_json

SAMPLE = Path(__file__).parent.parent / "reports" / "download-v1.json"


@pytest.fixture
def forger():
    return Forger(busy_json())


@pytest.fixture
def first_wrong(cli, tmp_path, forger):
    def run():
        code, out, errors = cli("verify", forger.save(tmp_path / "forged.json"), "--json")
        result = json.loads(out)
        assert (code, result["passed"], errors) == (1, False, "")
        return tuple(result["wrong"][0][key] for key in ("archive", "number", "check"))

    return run


def test_an_untouched_download_passes_in_full(cli, tmp_path, forger):
    code, out, _ = cli("verify", forger.save(tmp_path / "same.json"))
    assert code == 0
    assert "PASSED: CRCs" in out
    assert "tickets 8, hours 44, 2hours 22, shifts 3, days 2" in out


@pytest.mark.parametrize("archive", ["tickets", "hours", "2hours", "shifts", "days", "alarms", "audit"])
def test_a_flipped_bit(forger, first_wrong, archive):
    entry = forger.entry(archive, 2)
    data = bytearray(base64.b64decode(entry["frame"]))
    data[10] ^= 4
    entry["frame"] = base64.b64encode(data).decode()
    assert first_wrong() == (archive, 2, "frame")


def test_an_edited_value(forger, cli, tmp_path):
    forger.entry("tickets", 1)["values"]["mass"] = 106000
    code, out, _ = cli("verify", forger.save(tmp_path / "edited.json"))
    assert code == 1
    assert out.splitlines()[-1] == (
        "FAILED. The first wrong record is ticket 1 (values): "
        "the file gives 'mass' as 106000, but the frame holds 105920.335."
    )


@pytest.mark.parametrize(
    ("archive", "edit"),
    [
        ("audit", lambda values: values.update(who="nobody")),
        ("audit", lambda values: values.update(approved=True)),
        ("tickets", lambda values: values.pop("mass")),
        ("days", lambda values: values["lines"].pop()),
        ("snapshot", lambda values: values["lines"][0]["totals"].update(mass=1)),
    ],
)
def test_other_edits_of_values(forger, first_wrong, archive, edit):
    edit(forger.entry(archive, 1)["values"])
    assert first_wrong() == (archive, 1, "values")


@pytest.mark.parametrize(("archive", "number"), [("tickets", 1), ("tickets", 8), ("hours", 7), ("audit", 3)])
def test_a_removed_record(forger, first_wrong, archive, number):
    forger.document[archive].remove(forger.entry(archive, number))
    assert first_wrong() == (archive, number, "numbering")


def test_a_repeated_record(forger, first_wrong):
    forger.document["tickets"].append(forger.entry("tickets", 4))
    assert first_wrong() == ("tickets", 4, "numbering")


@pytest.mark.parametrize("number", [1, 5, 8])
def test_a_ticket_rewritten_with_a_right_crc(forger, first_wrong, number):
    forger.change_ticket(number, lambda ticket: ticket.update(who="other"), mend_chain=False)
    assert first_wrong() == ("tickets", number, "chain")


def scaled(factor, *names, part=None):
    def edit(ticket):
        for name in names:
            (ticket[part] if part else ticket)[name] *= Fixed(factor)

    return edit


@pytest.mark.parametrize(
    ("number", "edit"),
    [
        (1, scaled("0.99999", "mass", "net")),
        (1, scaled("0.9999", "mass", "net", "density_base")),
        (1, scaled("0.9999", "mass", "net", "v15", "ctpl")),
        (1, scaled("0.9999", "v20")),
        (1, scaled("0.9999", "net")),
        (1, scaled("0.9999", "pulses")),
        (1, scaled("0.9999", "ctl")),
        (1, scaled("0.9999", "cpl")),
        (1, scaled("1.004", "temp")),
        (1, scaled("10", "temp")),
        (1, scaled("0.9", "mass", "net", "v15", "v20", "reduced")),
        (1, lambda ticket: ticket.update(density_base=None)),
        (1, lambda ticket: ticket.update(k_factor=None)),
        (8, scaled("0.9999", "mass", "net", "density_base")),
        (8, scaled("0.98", "mass", "net", "v15", "ctpl")),
        (3, scaled("0.9999", "mass", "net", "v15", "ctpl")),
        (3, scaled("0.9999", "original_mass")),
        (3, lambda ticket: ticket.update(product="Other")),
        (4, scaled("0.9999", "mass", "net", "gross", "reduced", "v15", "v20")),
        (5, scaled("0.99999", "mass", "net")),
        (5, scaled("0.9999", "net")),
        (5, scaled("0.9999", "volume", "volume_base", part="opening")),
        (5, scaled("0.9999", "volume_base", part="opening")),
        (5, scaled("1.001", "density", part="closing")),
        (5, scaled("1.1", "temp", part="closing")),
        (5, lambda ticket: ticket.update(subject="delivery")),
        (6, scaled("1.001", "capacity")),
        (6, scaled("1.001", "mass")),
        (7, scaled("1.001", "tare")),
    ],
)
def test_a_ticket_rewritten_with_its_whole_chain(forger, first_wrong, number, edit):
    forger.change_ticket(number, edit)
    assert first_wrong() == ("tickets", number, "recomputation")


def test_what_wide_variation_might_explain_is_listed_and_not_passed_over(forger, cli, tmp_path):
    forger.change_ticket(8, scaled("0.999", "mass", "net", "v15", "ctpl"))
    code, out, _ = cli("verify", forger.save(tmp_path / "small.json"))
    assert code == 0
    assert "Not confirmed: ticket 8 (recomputation): mass is" in out
    assert "(-0.1000 %)" in out
    assert cli("verify", tmp_path / "small.json", "--strict")[0] == 1


@pytest.mark.parametrize("number", [1, 8])
def test_a_ticket_whose_totals_overlap_what_follows(forger, first_wrong, number):
    forger.change_ticket(number, lambda ticket: ticket["opening"].update(mass=ticket["opening"]["mass"] + 1))
    assert first_wrong() == ("tickets", number, "sums")


def add_a_gram(values):
    values[3][0][3] += 1


@pytest.mark.parametrize(
    ("archive", "number", "named"),
    [("hours", 5, 5), ("hours", 6, 5), ("2hours", 9, 9), ("shifts", 2, 2), ("days", 1, 1), ("days", 2, 2)],
)
def test_one_gram_more_in_a_period(forger, first_wrong, archive, number, named):
    """No sum tells apart the two hours of one two-hour period."""
    forger.change(archive, number, add_a_gram)
    assert first_wrong() == (archive, named, "sums")


def test_a_day_and_all_its_parts_against_the_closing_totals(forger, first_wrong):
    for archive, number in (("hours", 3), ("2hours", 2), ("shifts", 1), ("days", 1)):
        forger.change(archive, number, add_a_gram)
    assert first_wrong() == ("days", 1, "sums")


def test_the_live_totals_against_the_open_day(forger, first_wrong):
    def edit(values):
        values[9][0][0][2] += 1

    forger.change("snapshot", 1, edit)
    assert first_wrong() == ("days", 3, "sums")


@pytest.mark.parametrize(("archive", "result"), [("provings", -3), ("checks", -1)])
def test_a_result_that_its_runs_do_not_give(cli, tmp_path, archive, result):
    forger = Forger(SAMPLE.read_text("utf-8"))

    def edit(values):
        values[1][result] -= 1

    forger.change(archive, 1, edit)
    code, out, _ = cli("verify", forger.save(tmp_path / "forged.json"))
    assert code == 1
    assert "its runs do not give its recorded result" in out.splitlines()[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ("[]", "not a file from"),
        ('{"format": "flowcomp-download", "version": 4}', "up to version 3"),
        ('{"format": "flowcomp-download", "version": "3"}', "a whole number"),
        ('{"format": "flowcomp-download", "version": 1}', '"tickets" is missing'),
        ('{"format": "flowcomp-download", "version": 1, "tickets": [5]}', "without a number"),
        ('{"mass": 1, "mass": 2}', "same key twice"),
    ],
    ids=range(8),
)
def test_what_is_not_a_download(cli, tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    code, _, errors = cli("verify", tmp_path / "bad.json")
    assert code == 1
    assert cause in errors


def test_nonsense_under_a_right_crc_never_gives_a_traceback(cli, tmp_path):
    chance = random.Random(7)

    def spoil(values):
        at = chance.randrange(len(values))
        if isinstance(values[at], list) and values[at] and chance.random() < 0.8:
            spoil(values[at])
        else:
            values[at] = chance.choice([None, "x", b"x", [], -1, 0, 10**30])

    codes = set()
    for _ in range(25):
        forger = Forger(SAMPLE.read_text("utf-8"))
        archive = chance.choice(["snapshot", "tickets", "hours", "days", "alarms", "audit", "checks"])
        if archive == "tickets":
            old = forger.payload(archive, 1)
            *head, inner = decode(old[16:])
            spoil(fields := decode(inner))
            forger.put(archive, 1, old[:16] + encode([*head, encode(fields)]))
        else:
            forger.change(archive, 1, spoil)
        path = forger.save(tmp_path / "nonsense.json")
        codes |= {cli("verify", path)[0], cli("report", path, tmp_path / "out", "--force")[0]}
    assert 1 in codes and codes <= {0, 1}
