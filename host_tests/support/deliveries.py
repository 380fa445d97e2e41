"""Random deliveries on the plant, judged by its truth against the three promises of docs/deliveries.md.

It uses only what release 1.0.0 had, so it can be run on that too.
"""

import random
import struct
from collections import Counter

from flowcomp.board import VALVE_SLOW
from flowcomp.metering import flags, tickets
from flowcomp_boards.virtual.plant import Transmitter, Valve
from host_tests.support.frames import ADDRESS, framed
from host_tests.support.rig import PASSWORDS, Rig

A_SITE = 10  # deliveries
RIGHT = 0.0005
TOLERANCE = 0.005  # the default of lineN.tolerance
STOP_MS = 200  # for a stop to reach the outputs
NO_FLOW_S = 10  # the default of lineN.no_flow_time
CYCLE_S = 0.25
FEW = 6  # pulses, whose absence says nothing
SCATTER = 0.25  # a sound valve's closing flow may fall short by this part
JITTER_S = 0.75  # and its first pulse may be so much later than usual
STILL_S = 4  # the longest that a meter is still after its flow has come
START, START_MASS, START_VOLUME, END, PAUSE, RESUME = 1, 2, 3, 5, 7, 8
SOUND = ("none", "spike")
DYING = ("meter_fails", "meter_dies_at_shut")
METER = (*DYING, "meter_still_at_opening", "meter_dead")
TROUBLES = ("none",) * 8 + (
    "spike",
    "spike",
    "loop_fails",
    "loop_fades",
    "loop_saturates",
    "meter_fails",
    "meter_fails",
    "meter_dies_at_shut",
    "meter_still_at_opening",
    "meter_dead",
    "slow_valve",
    "stuck_valve",
    "power_cut",
    "power_cut",
    "power_sags",
)


class Site:
    """One loading rack, made from a seed."""

    def __init__(self, seed):
        self.seed = seed
        self.dice = dice = random.Random(seed)
        self.fram = dice.random() < 0.5
        self.flow, self.lag = dice.choice((60, 150, 400)), dice.choice((0, 0.3, 0.8, 1.5))
        self.k_factor = dice.choice((1000, 10_000, 72_000))
        self.rig = rig = Rig(fram=self.fram)
        self.board, self.pipe = rig.board, rig.plant.lines[0]
        self.pipe.valve = Valve(self.lag, dice.choice((0.1, 0.25)))
        self.dead_s = self.lag
        if seed % 3 == 2:  # a valve that travels, and passes as much after a shut from full flow
            self.dead_s = self.pipe.valve.lag_s = self.lag / 4
            self.pipe.valve.stroke_s = 1.5 * self.lag
        self.pipe.flow, self.pipe.k_factor = self.flow, self.k_factor
        self.pipe.temp, self.pipe.mass_meter = dice.uniform(0, 35), dice.random() < 0.25
        rig.plant.transmitters[0] = Transmitter("line1.temp", -20, 50)
        rig.plant.transmitters[1] = Transmitter("density", 600, 1000)
        self.live_density = dice.random() < 0.4
        second = self.flow / 3.6  # litres
        rig.configure(
            {
                "line1.meter": "mass" if self.pipe.mass_meter else "volume",
                "line1.k_factor": self.k_factor,
                "line1.temp_loop": 1,
                "line1.valve": "on",
                "line1.slow_start": round(0.4 * second),
                "line1.slow_finish": round((1.5 * self.lag + 0.7) * second),
                "line1.density": "densitometer" if self.live_density else "lab",
                "loop1.at_4ma": -20,
                "loop1.at_20ma": 50,
                "loop2.at_4ma": 600,
                "loop2.at_20ma": 1000,
                "densitometer.signal": "loop",
                "densitometer.loop": 2,
                "densitometer.temp": 15,
                "product1.name": "Diesel",
                "product1.density": 840,
                "product1.density_temp": 15,
                "modbus.enabled": "on",
                "modbus.address": ADDRESS,
                "modbus.writes": "on",
            }
        )
        rig.run(6)
        self.tag = 0
        self.practised = False  # a preset has been delivered with no trouble
        self.odd_openings = self.odd_shuts = 0  # that were slower or quicker than usual, or seemed so
        self.misled = False  # a meter that died as the valve shut may have passed for a quicker valve
        self.on_move = None
        self.moves = []  # when the valve was told to open or to shut, and which
        output = self.board.output

        def watched(number, on):
            if number == VALVE_SLOW and bool(on) != self.is_open():
                self.moves.append((self.board.now_ms, bool(on)))
                if self.on_move:
                    self.on_move(bool(on))
            output(number, on)

        self.board.output = watched

    def is_open(self):
        return bool(self.board.outputs[VALVE_SLOW])

    @property
    def line(self):
        return self.rig.station.lines[0]

    def counted(self):
        """Pulses in the line's total, and in those beside it."""
        return self.line.sums[0], sum(side[0] for side in self.line.side_sums)

    def type(self, text):
        self.board.console.take()
        self.board.console.feed(text.encode() + b"\r")

    def log_in(self):
        self.type("login operator\r" + PASSWORDS["operator"])

    def write(self, code, amount=0, again=False):
        self.tag += not again
        self.rig.run(0.005)  # the silence between frames
        self.board.modbus_port.take()
        request = struct.pack(">BBHHBIHHHH", ADDRESS, 16, 8014, 6, 12, amount, 0, 1, self.tag, code)
        self.board.modbus_port.feed(framed(request))

    def restart(self, off_seconds):
        self.rig.power_cycle(off_seconds)
        self.log_in()


class Delivery:
    def __init__(self, site):
        """Until a site has delivered a preset, a meter that counts at all is taken at its word."""
        self.site, self.rig, self.board, self.pipe = site, site.rig, site.board, site.pipe
        self.dice = dice = site.dice
        self.first = first = not site.practised
        self.trouble = dice.choice(("none",) * 6 + ("meter_dead", "power_cut") if first else TROUBLES)
        self.kind = dice.choice(("mass", "volume") + (() if first else (None,)))
        self.seconds = dice.uniform(15, 40)
        if self.trouble == "meter_dead":  # often less than the slow stage passes in NO_FLOW_S
            self.seconds = (site.lag + 1) * self.pipe.valve.slow_fraction + dice.choice((0.3, 1, 3))
        self.amount = round(self.seconds * site.flow / 3.6 * (0.83 if self.kind == "mass" else 1))  # kg or L
        self.broken = []  # promises
        self.stopped_at = None  # of a stop that no order has followed
        self.unwatched_s = 0  # of full flow that passed while the device was off
        self.cuts = 0
        self.ended_early = False
        self.began_at = self.volume_then = None  # of the trouble
        self.switch = None  # when the meter's bias is to change, and to what
        self.loop = site.rig.plant.transmitters[dice.randrange(2) if site.live_density else 0]

    def fail(self, promise, what):
        self.broken.append(f"promise {promise}: {what}")

    def run(self, seconds):
        end = self.board.now_ms + int(1000 * seconds)
        while self.board.now_ms < end:
            step = 50 if self.switch or self.site.on_move else 250
            self.rig.run(min(step, end - self.board.now_ms) / 1000 + 1e-6)
            now = self.board.now_ms
            if self.switch and now >= self.switch[0]:
                self.pipe.bias_percent, self.switch = self.switch[1], None
            if self.site.is_open() and self.stopped_at is not None and now - self.stopped_at > STOP_MS:
                self.fail(2, "the valve is open after a stop")
                self.stopped_at = None

    def order(self, what):
        site, by_modbus = self.site, self.dice.random() < 0.5
        if what == "resume":
            self.stopped_at = None
        if by_modbus:
            site.write({"stop": PAUSE, "resume": RESUME, "end": END}[what])
        else:
            if what == "stop" and self.dice.random() < 0.3:
                site.type("logout\rbatch pause")
                site.log_in()
            else:
                site.type("batch " + ("pause" if what == "stop" else what))
        if what == "stop" and self.stopped_at is None:
            self.stopped_at = self.board.now_ms

    def start(self):
        site = self.site
        if self.dice.random() < 0.5:
            site.write({None: START, "mass": START_MASS, "volume": START_VOLUME}[self.kind], self.amount)
            return site.tag
        amount = self.amount if self.kind == "mass" else self.amount / 1000
        site.type("batch start" + (f" {self.kind}={amount}" if self.kind else ""))
        return None

    def make_trouble(self):
        site, dice, plant, loop = self.site, self.dice, self.rig.plant, self.loop
        self.began_at, self.volume_then = self.began_at or self.board.now_ms, self.pipe.true_volume
        if self.trouble == "spike":
            loop.fault = dice.choice(("open", "short", "silent", 6, 19))
            self.run(0.24)
            loop.fault = None
        elif self.trouble == "loop_fails":
            loop.fault = dice.choice(("open", "short", "silent", 3.75, 3.6, 20.7))
        elif self.trouble == "loop_fades":
            loop.fault = loop.current_ma(plant)
            plant.ramp(loop, "fault", dice.choice((0.0, 3.5, 22.0)), dice.choice((0.5, 2, 10, 30)))
        elif self.trouble == "loop_saturates":
            self.pipe.temp = 70
        elif self.trouble == "meter_fails":
            self.pipe.bias_percent = dice.choice((-100, -99.5))
        elif self.trouble == "slow_valve":
            self.pipe.valve.lag_s = dice.choice((3, 8))
        elif self.trouble == "stuck_valve":
            self.pipe.valve.stuck = True
        elif self.trouble == "power_cut":
            self.cut()
        elif self.trouble == "power_sags":
            self.board.power_failing = True
            self.run(0.1)
            opened = len(site.moves)
            self.order("resume")
            self.run(dice.choice((0.2, 8)))
            if site.is_open() or len(site.moves) > opened:
                self.fail(2, "the valve is open while the supply is failing")
            if dice.random() < 0.5:
                self.cut()
            self.board.power_failing = False

    def prepare_trouble(self):
        """Those of a meter that are timed by its valve."""
        site, dice, pipe = self.site, self.dice, self.pipe
        delay_ms = 1000 * dice.uniform(
            0, site.lag + (STILL_S if self.trouble == "meter_still_at_opening" else 0)
        )

        def on_move(opened):
            if opened == (self.trouble == "meter_still_at_opening"):
                site.on_move = None
                self.switch = self.board.now_ms + int(delay_ms), 0 if opened else -100

        if self.trouble in ("meter_dead", "meter_still_at_opening"):
            pipe.bias_percent, self.began_at = -100, self.board.now_ms
        site.on_move = on_move if self.trouble in ("meter_dies_at_shut", "meter_still_at_opening") else None

    def cut(self):
        self.cuts += 1
        self.unwatched_s += self.site.lag + 1
        self.site.restart(self.dice.choice((0.2, 5)))

    def play(self):
        site, dice, pipe = self.site, self.dice, self.pipe
        temp = pipe.temp = pipe.temp + dice.uniform(-0.2, 0.2)
        site.type("ack")
        self.run(1)
        self.before = pipe.true_mass, pipe.true_volume, pipe.pulses, *site.counted()
        last = self.rig.station.journal.last("tickets")
        site.moves.clear()
        self.prepare_trouble()
        tag = self.start()
        self.run(0.5)
        if not site.line.batch:
            return self.fail(0, "a sound start was refused: " + self.board.console.take().decode())
        events = [(dice.uniform(min(1, self.seconds), self.seconds), "trouble")]
        for _ in range(0 if self.first else dice.choice((0, 0, 1, 2))):
            events.append((dice.uniform(0, self.seconds), "orders"))
        now = 0
        for time, event in sorted(events):
            self.run(time - now)
            now = time
            if event == "trouble":
                self.make_trouble()
                continue
            for what in dice.choices(("stop", "resume", "end"), (5, 5, 1), k=dice.randint(1, 4)):
                self.ended_early |= what == "end"
                self.order(what)
                self.run(dice.choice((0.001, 0.003, 0.02, 0.5, 3)))
        self.finish(self.seconds - now)
        self.rig.plant.set(self.loop, "fault", None)
        pipe.valve.stuck = False
        self.run(pipe.valve.lag_s + 2 * (site.lag - site.dead_s) + 1)
        pipe.temp, pipe.bias_percent, pipe.valve.lag_s = temp, 0, site.dead_s
        found = [
            tickets.unpack(*each) for each in self.rig.station.journal.records("tickets", last + 1) if each
        ]
        if len(found) != 1 or site.line.batch or site.is_open():
            return self.fail(3, f"{len(found)} tickets for one delivery")
        self.ticket = found[0]
        self.judge()
        site.practised |= self.trouble == "none" and not self.ended_early
        site.misled |= self.trouble in DYING and (self.unseen or site.odd_shuts > 0)
        site.odd_openings += self.trouble in ("slow_valve", "meter_still_at_opening")
        site.odd_shuts += self.trouble in ("slow_valve", "meter_dies_at_shut")
        if tag == site.tag and dice.random() < 0.3:
            site.restart(1)
            site.write(
                {None: START, "mass": START_MASS, "volume": START_VOLUME}[self.kind], self.amount, True
            )
            self.run(6)
            if site.line.batch:
                self.fail(2, "a repeated start was carried out after a restart")
        self.run(0 if self.trouble == "none" else 13)  # the instruments have been sound for a while
        return None

    def finish(self, seconds):
        """As an operator would: resume twice at most, and end what does not end by itself."""
        site = self.site
        resumes = 2
        end = self.board.now_ms + 1000 * (4 * self.seconds + 60 if self.kind else seconds)
        while site.line.batch and self.board.now_ms < end:
            self.run(1)
            if site.line.batch and not site.is_open() and self.board.now_ms - site.moves[-1][0] > 7000:
                if not resumes:
                    break
                resumes -= 1
                self.order("resume")
                self.run(0.5)
        self.run(0.1)
        if site.line.batch:
            self.ended_early = True
            self.order("end")
            for _ in range(40):
                self.run(0.5)
                if not site.line.batch:
                    break
        self.run(1)

    def unseen_kg(self, pulse_kg):
        """What a meter can lose while its pulses are just those of a sound valve on another day."""
        site = self.site
        second = site.flow / 3.6 * 0.86
        # After two odd times of a kind, the device has learned to expect them.
        if self.trouble == "meter_still_at_opening":
            seconds = STILL_S if site.odd_openings > 1 else JITTER_S
            return seconds * second * self.pipe.valve.slow_fraction + FEW * pulse_kg
        if self.trouble in DYING:
            stroke_s = CYCLE_S / 2 * (site.dead_s < site.lag)  # a stroke is timed no better than this
            seconds = (1 if site.odd_shuts > 1 else SCATTER) * (site.lag + 2 * CYCLE_S) + stroke_s
            return seconds * second + FEW * pulse_kg
        return 0

    def judge(self):
        site, pipe, ticket = self.site, self.pipe, self.ticket
        mass, volume, pulses, total, apart = (
            now - then
            for now, then in zip(
                (pipe.true_mass, pipe.true_volume, pipe.pulses, *site.counted()), self.before, strict=True
            )
        )
        marks = set(flags.names(ticket["marks"], flags.MARKS))
        conditions = {each["name"]: each for each in ticket["conditions"]}
        doubts = marks - {"overfill", "short"} | set(conditions)
        pulse_kg = (1000 if pipe.mass_meter else 860) / site.k_factor
        error = float(str(ticket["mass"])) - mass
        right = abs(error) <= RIGHT * mass + 2 * pulse_kg

        if self.trouble in ("meter_fails", "meter_dead"):
            openings = zip(site.moves[::2], site.moves[1::2], strict=True)
            dead_ms = max(shut - max(opened, self.began_at) for (opened, _), (shut, _) in openings)
            if dead_ms > 1000 * (2 * NO_FLOW_S + 3):
                self.fail(2, f"the valve was open for {dead_ms} ms with a failed meter")
        unseen_kg = self.unseen_kg(pulse_kg)
        self.unseen = not (right or doubts) and 0 < -error <= unseen_kg
        if not (right or doubts or self.unseen):
            self.fail(1, f"an unmarked ticket is {error:+.1f} kg off {mass:.1f}")
        if self.trouble in ("loop_fails", *SOUND) and not right:
            self.fail(1, f"a value that could have been held is not: {error:+.1f} kg off {mass:.1f}")
        faded = conditions.get("temp") or conditions.get("density")
        if self.trouble == "loop_fades" and faded:
            truth = pipe.temp if faded["name"] == "temp" else 840
            if (
                faded["fault"] not in ("saturated", "drifting")
                and abs(float(str(faded["value"])) - truth) > 0.5
            ):
                self.fail(1, f"{faded['value']} is held for a true {truth:.1f}")
            if float(str(faded["gross"])) < pipe.true_volume - self.volume_then - site.flow / 3600:
                self.fail(1, "flow during the fall is not counted as affected")

        miss = 0
        if self.kind:
            miss = (mass if self.kind == "mass" else 1000 * volume) - self.amount  # kg or L
            allowed = TOLERANCE * self.amount + 3000 / site.k_factor
            if miss > allowed and not ("overfill" in marks or doubts or self.unseen):
                self.fail(2, f"{miss:.1f} over a preset of {self.amount}, in silence")
            if miss < -allowed and not ("short" in marks or doubts):
                self.fail(2, f"{-miss:.1f} short of a preset of {self.amount}, in silence")
            # What no control can help: a lag that is new to it, and a valve that does not obey.
            new_lag_s = 8 * (self.trouble == "slow_valve") or site.lag * (self.first and bool(pulses))
            new_lag_s += site.misled * site.lag * pipe.valve.slow_fraction
            measurable = self.trouble not in ("stuck_valve", "loop_fades", "loop_saturates")
            if measurable and miss > allowed + new_lag_s * site.flow / 3.6 + unseen_kg / 0.8 * self.unseen:
                self.fail(2, f"{miss:.1f} over a preset of {self.amount}")

        lost = pulses - total - apart
        if ticket["pulses"] != total:
            self.fail(3, f"{total} pulses in the total, and {ticket['pulses']} on the ticket")
        if lost and not (self.cuts and "interrupted" in marks):
            self.fail(3, f"{lost} pulses have vanished")
        if lost < 0 or (site.fram and lost > self.unwatched_s * site.flow / 3600 * site.k_factor + 1):
            self.fail(3, f"{lost} pulses are lost, which is beyond the bound")

        true_miss = abs(miss) > TOLERANCE * self.amount - 3000 / site.k_factor
        self.needless = doubts or (marks if not true_miss else set())


def play(seeds):
    """Ten deliveries a seed. Returns counts, and the broken promises and needless marks as texts."""
    counts, broken, needless = Counter(), [], []
    for seed in seeds:
        site = Site(seed)
        for number in range(A_SITE):
            delivery = Delivery(site)
            delivery.play()
            name = f"seed {seed}, delivery {number} ({delivery.trouble})"
            counts.update(["deliveries", delivery.trouble])
            if delivery.broken:
                broken.append(name + ": " + "; ".join(delivery.broken))
                if site.line.batch:
                    break
            elif delivery.trouble in SOUND:
                counts["sound"] += 1
                if delivery.needless:
                    needless.append(f"{name}: {sorted(delivery.needless)}")
            else:
                counts["unseen"] += delivery.unseen
    return counts, broken, needless
