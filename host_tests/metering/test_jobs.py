"""A patient job lets a command go first, but not for ever."""

import pytest

from flowcomp.metering import jobs, ticketing
from flowcomp.parameters import store
from host_tests.support.rig import ONE_LINE, Rig


def queued(monkeypatch, patient):
    done = []

    class Module:
        def work(_station):
            done.append(True)
            yield None

    monkeypatch.setattr(jobs.modules, "load", lambda _name: Module)
    queue = jobs.Jobs(None)
    queue.start("module", "work", patient=patient)
    return queue, done


def test_a_job_that_is_not_patient_runs_beside_a_command(monkeypatch):
    queue, done = queued(monkeypatch, False)
    queue.step(True)
    assert done


def test_a_patient_job_runs_as_soon_as_the_command_rests(monkeypatch):
    queue, done = queued(monkeypatch, True)
    for _ in range(10):
        queue.step(True)
    assert not done
    queue.step(False)
    assert done


def test_a_long_command_does_not_starve_a_patient_job(monkeypatch):
    queue, done = queued(monkeypatch, True)
    for _ in range(80):
        queue.step(True)
    assert done


def test_a_change_gets_its_second_copy_and_its_audit_entry_with_no_further_command():
    rig = Rig().configure(ONE_LINE)
    files = rig.board.files.contents
    before, audited = bytes(files["parameters.a"]), rig.station.journal.last("audit")
    rig.login()
    rig.do("lab 1 water=0.1")
    rig.run(1)
    assert files["parameters.a"] == files["parameters.b"] != before
    assert rig.station.journal.last("audit") > audited


def test_a_code_that_is_pasted_behind_a_change_covers_its_entries():
    rig = Rig().configure(ONE_LINE)
    rig.board.seal_open = True
    rig.do("set line1.k_factor 1001", "set line1.meter_factor 1.001", "apply yes", "code")
    rig.run(2)
    assert "code:" in rig.do("sealed 1")


def test_a_check_of_the_parameters_waits_for_their_second_copy():
    rig = Rig().configure(ONE_LINE)
    parameters = rig.station.parameters
    parameters.save(parameters.settings, 0, None)
    assert parameters.recheck() == store.INTACT
    parameters.save(parameters.settings, 0, None)
    parameters.set_audited(None)
    assert parameters.recheck() == store.COPY_DAMAGED


def test_a_code_does_not_wait_for_entries_that_a_failing_flash_cannot_take():
    rig = Rig(fram=False, expect_failures=True).configure(ONE_LINE)
    rig.board.seal_open = True
    values = "name Fuel{0}", "density 800", "density_temp 15", "water 0.1", "salts 5", "impurities 0.01"
    rig.do(*[("set product{0}." + value).format(number) for number in range(2, 7) for value in values])
    number = rig.station.parameters.number
    rig.board.console.feed(b"apply yes\r")
    while rig.station.parameters.number == number:
        rig.board.idle(min(rig.computer.poll(), 10))
    rig.board.files.failing, rig.board.seal_open = True, False
    rig.run(15)
    assert "Records code" in rig.do("logout", "code") and rig.station.parameters.audited() is not None


@pytest.mark.parametrize(("shortages", "alarm"), [(1, False), (2, True)])
def test_a_job_that_is_short_of_memory_once_begins_again_with_no_alarm(shortages, alarm, monkeypatch):
    rig = Rig(expect_failures=True).configure(ONE_LINE)
    build, errors = ticketing.build, [MemoryError] * shortages

    def build_when_there_is_memory(*args):
        if errors:
            raise errors.pop()
        return build(*args)

    monkeypatch.setattr(ticketing, "build", build_when_there_is_memory)
    rig.send("batch start", "batch end")
    rig.run(5)
    assert (len(rig.tickets()), "MemoryError" in rig.do("events")) == (1, alarm)
