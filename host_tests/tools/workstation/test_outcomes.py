"""What a page does after an action, with the real link and history, and no browser."""

import asyncio
from contextlib import closing

import pytest

from flowcomp.text import Refusal
from flowcomp_tools.workstation import actions
from flowcomp_tools.workstation.link import NotSent
from flowcomp_tools.workstation.pages import deliveries, forms, proving, tickets
from flowcomp_tools.workstation.pages.page import Page
from host_tests.support.downloads import batch
from host_tests.support.linked import Station, until
from host_tests.support.proving_rig import measure_points, proved_rig
from host_tests.support.rig import ONE_LINE, Rig


class Unseen(Page):
    """Keeps the device's answers that it would show."""

    def __init__(self, station):
        self.link, self.browser, self.language, self.shown = station.link, "anna", "en", []
        station.log_in("anna", "metrologist")

    def show(self, title, said):
        self.shown += said


def stop_copying(monkeypatch, station):
    """As when the cable is pulled just after the action's answer."""

    def refuse(console):
        raise NotSent("NOT SENT", "")

    monkeypatch.setattr(actions, "copy_now", refuse)
    monkeypatch.setattr(station.link, "_copy_is_due", lambda: False)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "history.sqlite"


def test_a_ticket_that_could_not_be_copied_is_shown_and_not_called_unsent(path, monkeypatch):
    with closing(Station(path, Rig().configure(ONE_LINE))) as station:
        page = Unseen(station)
        stop_copying(monkeypatch, station)
        said = station.do("anna", actions.command("weigh A1 1 40000 15000 20"))
        asyncio.run(tickets.announce(page, said))
        assert page.shown[1].startswith("TICKET 1")


def test_end_leaves_a_newer_batch_than_the_one_shown(path, monkeypatch):
    async def submitted(page, title, asks, verb, run, note):
        return await run({})

    monkeypatch.setattr(forms, "form", submitted)
    rig = Rig().configure(ONE_LINE)
    rig.do("batch start")
    rig.run(5)
    with closing(Station(path, rig)) as station:
        page, shown = Unseen(station), station.link.live.lines[0]
        monkeypatch.setattr(station.link, "_poll", lambda device: None)  # the page has not heard of it
        station.do("anna", actions.command("batch next"))
        with pytest.raises(Refusal, match="another is open"):
            asyncio.run(deliveries._end(page, shown))
        assert station.board.computer.station.lines[0].batch
        stop_copying(monkeypatch, station)
        asyncio.run(deliveries._end(page, station.link.live.lines[0]))
        assert page.shown[1].startswith("TICKET 2")


@pytest.mark.parametrize("copied", [True, False])
def test_finish_never_opens_an_earlier_provings_protocol(path, monkeypatch, copied):
    opened = []
    monkeypatch.setattr(proving.ui.navigate, "to", opened.append)
    rig = proved_rig()
    rig.do("prove start 1")
    measure_points(rig)
    with closing(Station(path, rig)) as station:
        page = Unseen(station)
        if not copied:
            stop_copying(monkeypatch, station)
        asyncio.run(proving.finish(page))
        assert (bool(opened), bool(page.shown)) == (copied, not copied)
        with station.link.history.reading() as past:
            assert past.newest("provings", 1)[0].number == 1 + copied


def test_the_dialog_never_shows_an_old_boards_ticket_of_the_same_number(path, monkeypatch):
    old = Rig().configure(ONE_LINE)
    batch(old, 150)
    Station(path, old).close()
    with closing(Station(path, Rig().configure(ONE_LINE | {"line1.temp": 5}))) as station:
        page = Unseen(station)
        assert not station.link.continues
        assert asyncio.run(tickets.issued(page, ["TICKET 1"])) is None
        station.do("anna", actions.accept_device)
        until(lambda: station.link.copies > 1)
        with monkeypatch.context() as broken:
            stop_copying(broken, station)
            said = station.do("anna", actions.command("weigh A1 1 40000 15000 20"))
            assert asyncio.run(tickets.issued(page, said)) is None
        assert asyncio.run(tickets.issued(page, said))[1].ticket["mass"] == 25_000
