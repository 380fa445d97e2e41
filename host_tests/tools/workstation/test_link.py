"""The link's thread against the firmware in real time: logins, stops, and answers that are lost."""

import time
from contextlib import suppress

import pytest

from flowcomp.text import Refusal
from flowcomp_tools.workstation import actions, mimic
from flowcomp_tools.workstation import link as link_module
from flowcomp_tools.workstation.link import NotSent, OutcomeUnknown
from host_tests.support.linked import Station, until
from host_tests.support.rig import ONE_LINE, Rig


@pytest.fixture
def station(tmp_path, monkeypatch):
    monkeypatch.setattr(link_module, "POLL_S", 0.1)
    monkeypatch.setattr(link_module, "_RETRY_S", 0.05)
    rig = Rig()
    rig.plant.part("valve1")
    rig.plant.lines[0].flow = 100
    made = Station(tmp_path / "history.sqlite", rig.configure(ONE_LINE | {"line1.valve": "on"}))
    yield made
    made.close()


def test_a_login_is_never_lent_and_a_wrong_password_does_not_end_it(station):
    station.log_in("anna")
    with pytest.raises(actions.NeedsLogin):
        station.do("boris", actions.command("batch start"))
    with pytest.raises(Refusal, match="Wrong password"):
        station.do("boris", actions.log_in("metrologist", "a guess"))
    station.do("boris", actions.log_out)
    assert not station.valve_open
    station.do("anna", actions.command("batch start"))
    assert station.valve_open
    station.log_in("boris", "metrologist")
    with pytest.raises(actions.NeedsLogin):
        station.do("anna", actions.command("batch end", slow=True))


def test_polling_does_not_keep_an_idle_login_alive(station):
    station.log_in("anna")
    station.link.login.active_at -= 301
    until(lambda: station.board.computer.console.user is None)
    assert station.link.login is None


def test_a_restart_ends_the_login_and_the_values_come_back(station):
    station.log_in("anna")
    station.board.cut_power()
    until(lambda: station.link.login is None)
    seen = station.link.live.received
    until(lambda: station.link.state == "live" and station.link.live.received > seen)


def test_an_action_whose_answer_is_lost_is_not_repeated(station):
    station.log_in("anna")
    write, typed = station.board.write, []

    def pull_after_enter(data):
        write(data)
        typed.append(data)
        if b"".join(typed).endswith(b"batch start\r"):
            station.board.plugged = False

    station.board.write = pull_after_enter
    lost = station.ask("anna", actions.command("batch start"))
    behind = station.ask("anna", actions.command("batch end"))
    assert isinstance(lost.exception(20), OutcomeUnknown)
    assert isinstance(behind.exception(20), NotSent)
    station.board.plugged = True
    until(lambda: station.link.connected and station.link.live.lines[0].batch)
    assert (b"".join(typed).count(b"batch"), station.link.login) == (1, None)


def test_a_restart_before_the_answer_is_no_refusal_and_no_success(station):
    """A USB bridge stays on the bus while its board restarts, so the next thing heard is a prompt."""
    station.log_in("anna")
    running = station.ask("anna", actions.command("watch"))
    until(lambda: station.link.progress)
    station.board.cut_power()
    assert isinstance(running.exception(20), OutcomeUnknown)


def test_a_command_that_outlasts_the_login_keeps_its_answer(station):
    """As a check against the control line does, at six minutes against the default five."""
    station.log_in("anna")
    station.do("anna", actions.command("batch start"))
    ending = station.ask("anna", actions.command("batch end", slow=True))
    until(lambda: not station.valve_open)
    station.board.computer.console._active_at -= 301_000
    until(lambda: station.board.computer.console.user is None)
    assert not ending.done()
    station.board.speed = 10
    assert any(line.startswith("TICKET 1") for line in ending.result(20))


def test_records_are_copied_though_a_poll_takes_longer_than_its_interval(station, monkeypatch):
    poll = station.link._poll
    monkeypatch.setattr(station.link, "_poll", lambda device: (poll(device), time.sleep(0.15)))
    station.log_in("anna")
    station.do("anna", actions.command("batch start"))
    station.board.speed = 10
    station.do("anna", actions.command("batch end", slow=True))

    def tickets():
        with station.link.history.reading() as past:
            return past.count("tickets")

    until(lambda: tickets() == 1)


def test_a_stop_breaks_into_a_running_command_and_cancels_those_that_wait(station):
    station.log_in("anna")
    station.do("anna", actions.command("batch start"))
    endless = station.ask("anna", actions.command("watch"))
    until(lambda: station.link.progress)
    waiting = station.ask("anna", actions.command("batch resume"))
    station.do("boris", actions.stop(), True)
    assert not station.valve_open
    assert isinstance(endless.exception(1), OutcomeUnknown)
    assert isinstance(waiting.exception(1), NotSent)
    until(lambda: station.link.live.lines[0].why_paused)
    assert str(station.link.live.lines[0].why_paused) == "stopped by a command"
    assert station.link.login.browser == "anna"


def test_values_stay_live_through_a_slow_command_and_go_stale_in_a_silent_one(station, monkeypatch):
    station.log_in("anna")
    monkeypatch.setattr(link_module, "STALE_S", 0.3)
    running = station.ask("anna", actions.command("watch"))
    until(lambda: station.link.state == "stale")
    assert "STALE" in mimic.draw(station.link, "en")
    station.link.cancel("anna")
    running.exception(20)
    running = station.ask("anna", actions.command("watch", slow=True))
    until(lambda: station.link.progress)
    seen = station.link.live.uptime_ms
    until(lambda: station.link.live.uptime_ms > seen)
    assert not running.done()


def test_the_devices_question_reaches_the_user_before_anything_is_done(station):
    station.log_in("anna")
    station.do("anna", actions.command("batch start"))
    line = "lab 1 density=720 temp=15"
    with pytest.raises(actions.Unconfirmed) as asked:
        station.do("anna", actions.command(line))
    assert any("open batch of line 1" in said for said in asked.value.lines)
    with pytest.raises(actions.Unconfirmed):
        station.do("anna", actions.command(line, agreed=[actions.Unconfirmed([], "Another? (yes/no)")]))
    assert "715.4" in station.do("anna", actions.look("products"))[0]
    station.do("anna", actions.command(line, agreed=[asked.value]))
    until(lambda: station.link.layout.products[1]["density"] == 720)


@pytest.mark.parametrize("value", ["845 confirm=yes", "845\rbatch start", "1 2"])
def test_a_value_cannot_become_another_argument(station, value):
    station.log_in("anna")
    with suppress(Refusal):
        station.do("anna", actions.command(actions.typed("lab", product=1, density=value, temp=15)))
    assert "715.4" in station.do("anna", actions.look("products"))[0]
    assert not station.valve_open
