"""Memory runs out at every step of every command; with FLOWCOMP_THOROUGH set, at every call in the code too.

The process forks at each such point: the child fails there, and the parent goes on with the tour.
"""

import gc
import inspect
import os
import pickle
import sys
import traceback
from pathlib import Path

import pytest

import flowcomp
from flowcomp.computer import Computer
from flowcomp.console import catalog
from flowcomp.console.accounts import Accounts
from flowcomp.metering import flags, log_records, totals
from flowcomp.metering.proving import progress
from flowcomp.metering.tanks import transfers
from flowcomp.text import Text
from host_tests.support.black_box import BlackBox
from host_tests.support.rig import ONE_LINE, Rig
from host_tests.support.tour import Tour

CORE = str(Path(flowcomp.__file__).parent)
# These change nothing, so a failure inside them is one at their call.
PURE = ("metrology", "fixed.py", "text.py", "dates.py", "codec.py", "layout.py", "kinds.py", "sections")
# Where a change is stored or takes effect: these fail once in each command that reaches them.
WRITES = ("post", "hold", "save", "install", "_mend", "open", "_write_flash")
# What these run in the tour.
INNER = {"menu": "totals", "setup": "changes", "live": "products", "batch pause": "stop"}
THOROUGH = bool(os.environ.get("FLOWCOMP_THOROUGH"))
PARTS = 2


def picture(station):
    """What the device holds and works by, without what depends on the time."""
    audit = []
    for found in filter(None, station.journal.records("audit", max(station.journal.last("audit") - 3, 1))):
        entry = log_records.audit_entry(*found)
        audit.append((found[0], entry["what"], entry["new"] == "not stored"))
    undone = bool(audit) and audit[-1][2]
    numbers = station.journal.numbers()
    return {
        "audit": station.journal.last("audit") - 2 * undone,
        "records": [numbers.get(name) for name in ("tickets", "provings", "checks")],
        "parameters": (station.settings.stored, station.sealed_changes()),
        "in force": (
            station.name,
            {number: (loop._high, loop._zero_na) for number, loop in station.loops.items()},
            [(each.meter._curve, each.side, bool(each.valve)) for each in station.lines],
            [(each.product.lab, each.product.water_by_mass) for each in station.lines],
        ),
        "batches": [(each.serial, bool(each.batch), bool(each.closed)) for each in station.lines],
        "transfer": transfers.is_open(station, 0),
        "proving": progress.is_under_way(station) and len(progress.Progress(station).record.packed_runs),
        "users": Accounts(station).users,
    }


class FailingBox(BlackBox):
    def __init__(self, folder):
        self.armed = self.failed = False
        self.folder, self.seen, self.count = folder, set(), 0
        super().__init__()

    def trace(self, frame, event, argument):
        code, caller = frame.f_code, frame.f_back
        path = caller.f_code.co_filename
        if not path.startswith(CORE) or any(part in path for part in PURE) or caller.f_code.co_name == "poll":
            return
        if not code.co_filename.startswith(CORE):
            return
        is_step = (
            code.co_flags & inspect.CO_GENERATOR
            and code.co_name != "<genexpr>"
            and "storage" not in code.co_filename
        )
        is_write = code.co_name in WRITES
        point = (
            self.command if is_write else None,
            code,
            frame.f_lineno,
            None if is_step else caller.f_lineno,
        )
        if point in self.seen or not (is_step or is_write or THOROUGH):
            return
        self.seen.add(point)
        self.count += 1
        gc.freeze()  # or the child would copy every page
        if os.fork():
            os.wait()
            return
        self.failed = f"{self.command}: {path}:{caller.f_lineno} calling {code.co_name}:{frame.f_lineno}"
        raise MemoryError

    def poll(self, most_ms):
        if self.failed or not self.armed:
            super().poll(most_ms)
            return
        try:
            sys.settrace(self.trace)
            try:
                super().poll(most_ms)
            finally:
                sys.settrace(None)
            outcome = self.failed and self.aftermath()
        except BaseException:
            if not self.failed:
                raise
            outcome = traceback.format_exc()
        if self.failed:
            with open(self.folder / "outcomes", "ab") as file:
                pickle.dump((self.failed, outcome), file)
            os._exit(0)

    def settle(self):
        station, deadline = self.computer.station, self.board.now_ms + 60_000
        while (
            self.board.console.unread
            or not self.computer.console.is_idle()
            or station.jobs.running
            or station.jobs.aside
            or station.alarms.waiting
            or station.journal.waiting()
            or (station.state.changed and self.board.now_ms < deadline - 55_000)
        ):
            self.poll(250)
            assert self.board.now_ms < deadline

    def aftermath(self):
        station = self.computer.station
        self.settle()
        said = self.board.console.take().decode()
        latched, inner = station.alarms.latched[0], INNER.get(self.command)
        if "has stopped" in said or "прервана" in said:
            assert latched & flags.COMMAND and ("too little memory" in said or "мало памяти" in said)
            assert any(f"`{name}`" in said for name in (self.command, "console", inner)), said
        station.cycle()
        for line, pipe in zip(station.lines, self.plant.lines, strict=True):
            assert sum(sums[totals.PULSES] for sums in (line.sums, *line.side_sums)) == pipe.pulses
        valves = [bool(line.valve and line.valve.is_open()) for line in station.lines]
        found = picture(station)
        self.board.power_cycle()
        self.computer = Computer(self.board)
        assert picture(self.computer.station) == found
        return found, valves, "Nothing was stored" in said and f"`{inner}`" not in said

    def say(self, *lines, until="> "):
        if not self.armed:
            return super().say(*lines, until=until)
        self.command = catalog.find(lines[0])[0].name if lines[0] else self.command
        station = self.computer.station
        before, valves = picture(station), [line.valve and line.valve.is_open() for line in station.lines]
        said = super().say(*lines, until=until)
        self.settle()
        allowed = [before, picture(station)]
        if self.command == "check run":  # it logs its beginning, so that one cut short leaves a trace
            allowed.append(before | {"audit": before["audit"] + 1})
        self.judge(allowed, valves, lines[0])
        return said

    def wait(self, seconds):
        armed, self.armed = self.armed, False
        super().wait(seconds)
        self.armed = armed

    def judge(self, allowed, valves_before, line):
        path, wrong = self.folder / "outcomes", []
        with open(path, "ab+") as file:
            file.seek(0)
            while file.peek():
                where, outcome = pickle.load(file)
                if isinstance(outcome, str):
                    wrong.append(f"{where}\n{outcome}")
                    continue
                found, valves, nothing_stored = outcome
                if found not in (allowed[:1] if nothing_stored else allowed):
                    wrong.append(
                        f"{where} changed only {[key for key in found if found[key] != allowed[0][key]]}"
                    )
                own = int(line.split()[2]) - 1 if line.startswith("batch") else None
                shut = [at for at, was in enumerate(valves_before) if was and not valves[at] and at != own]
                if shut and self.command != "stop":
                    wrong.append(f"{where} shut a valve")
        path.unlink()
        self.wrong += wrong


@pytest.mark.parametrize("part", range(PARTS))
def test_lack_of_memory_costs_only_the_command(part, tmp_path):
    box = FailingBox(tmp_path)
    tour = Tour(box)
    tour.prepare()
    tour.say("ident")  # the first check of the code makes an entry in the audit trail
    box.armed, box.wrong = True, []
    for scene in tour.scenes(1)[part::PARTS]:
        tour.play(scene)
    assert box.count > 150
    assert not box.wrong, "\n".join(box.wrong[:40])


def test_a_ticket_that_cannot_be_made_is_set_aside_and_metering_goes_on(monkeypatch):
    from flowcomp.metering import ticketing

    rig = Rig(expect_failures=True).configure(ONE_LINE)
    rig.do("batch start")
    rig.plant.lines[0].add_pulses(150_000)
    with monkeypatch.context() as patch:
        patch.setattr(ticketing, "k_factor", lambda values: 1 // 0)
        assert "ticket must wait" in rig.refused("batch end")
        rig.power_cycle()
        rig.login()
        rig.do("batch start")
        rig.plant.lines[0].add_pulses(1000)
        rig.run(200)
        assert "ACTIVE        background work has failed" in rig.do("alarms")
        assert rig.do("events").count("issue_ticket: ZeroDivisionError") == 2  # once at each start
        assert rig.station.lines[0].sums[totals.PULSES] == 151_000
    rig.run(90)
    assert [ticket["mass"].text(0) for ticket in rig.tickets()] == ["105920"]  # МИ 3241, А.2
    assert not rig.station.alarms.active[0]


def test_a_message_that_cannot_be_rendered_costs_only_its_command(monkeypatch):
    from flowcomp.console.commands import device

    rig = Rig(expect_failures=True).configure(ONE_LINE)
    monkeypatch.setattr(device, "NAME", Text("{} {}", "{} {}", "one of two"))
    assert "`ident` has stopped: a fault in the program" in rig.refused("ident")
    assert "Line 1" in rig.do("totals")


def test_a_cycle_that_never_finds_memory_ends_in_a_restart(monkeypatch):
    rig = Rig().configure(ONE_LINE)

    def no_room(ms):
        raise MemoryError

    monkeypatch.setattr(rig.station.clock, "cycle", no_room)
    with pytest.raises(MemoryError):
        rig.run(5)


def test_a_record_that_finds_no_memory_waits_in_fram_and_spares_the_command(monkeypatch):
    rig = Rig().configure(ONE_LINE)
    rig.do("batch start 1")
    rig.run(1)
    failures, deliver = [MemoryError] * 2, rig.station.journal.deliver

    def short_of_memory():
        if failures:
            raise failures.pop()
        deliver()

    monkeypatch.setattr(rig.station.journal, "deliver", short_of_memory)
    rig.do("batch end 1")
    rig.board.console.feed(b"watch\r")
    rig.run(40)
    assert rig.computer.console.is_working()
    assert rig.station.journal.archive("tickets").last() == 1
