"""The real firmware on a virtual board, with a person at its console. Runs on MicroPython too."""

from flowcomp.computer import Computer
from flowcomp.metering import tickets
from flowcomp_boards.virtual.board import VirtualBoard

PASSWORDS = {"metrologist": "metro-secret", "operator": "oper-secret"}

# МИ 3241 А.2: petrol of 715.4 kg/m³ at 15 °C, metered at 25 °C. CTPL is 0.98705.
ONE_LINE = {
    "line1.meter": "volume",
    "line1.k_factor": 1000,
    "line1.temp": 25,
    "product1.name": "Petrol",
    "product1.density": "715.4",
    "product1.density_temp": 15,
}
# Those of МИ 3241 А.1, without which no ticket is judged.
ERRORS = {
    "line1.meter_error": "0.15",
    "line1.temp_error": "0.5",
    "product1.density_error": "0.5",
    "product1.temp_error": "0.5",
}
DENSITY_LOOP = {
    "line1.density": "densitometer",
    "densitometer.signal": "loop",
    "densitometer.loop": 2,
    "densitometer.temp": 15,
    "loop2.at_4ma": 400,
    "loop2.at_20ma": 1200,
}


def _raise(alarm, what, error):
    """The device would log it and go on, and a test might never see it."""
    raise error


class Rig:
    def __init__(self, board=None, expect_failures=False, **board_options):
        self.expect_failures = expect_failures
        self.board = board or VirtualBoard(**board_options)
        self.plant = self.board.plant
        self.boot()

    @property
    def station(self):
        return self.computer.station

    def boot(self):
        self.computer = Computer(self.board)
        if not self.expect_failures:
            self.station.report_failure = _raise
        self.greeting = self._answered()

    def power_cycle(self, off_seconds=0):
        self.board.power_cycle(int(off_seconds * 1000))
        self.boot()

    def run(self, seconds):
        end = self.board.now_ms + int(seconds * 1000)
        while self.board.now_ms < end:
            self.board.idle(min(self.computer.poll(), end - self.board.now_ms))

    def _answered(self):
        deadline = self.board.now_ms + 600_000
        while self.board.console.unread or not self.computer.console.is_idle():
            self.board.idle(min(self.computer.poll(), 10))
            assert self.board.now_ms < deadline, "the console never finished"
        return self.board.console.take().decode().replace("\r\n", "\n")

    def send(self, *lines):
        """Type lines, and return all that the console printed, echo and prompts included."""
        self.board.console.feed("".join(line + "\r\n" for line in lines).encode())
        return self._answered()

    def do(self, *lines):
        """As `send`, and nothing may be refused."""
        refusals = self.computer.console.refusals
        said = self.send(*lines)
        assert self.computer.console.refusals == refusals, said
        return said

    def refused(self, *lines):
        """As `send`, and something must be refused. Returns the refusals' text."""
        said = self.send(*lines)
        causes = [line[2:] for line in said.split("\n") if line.startswith("! ")]
        assert causes, said
        return "\n".join(causes)

    def login(self, user="operator"):
        self.do("login " + user, PASSWORDS[user])

    def configure(self, parameters):
        """Open the seal, set parameters as the metrologist, close the seal. The login stays."""
        self.board.seal_open = True
        if "No password" in self.greeting:
            self.do(
                "login", *[PASSWORDS[user] for user in ("metrologist", "metrologist", "operator", "operator")]
            )
            self.greeting = ""
        elif self.computer.console.user != "metrologist":
            self.login("metrologist")
        self.do(*["set {} {}".format(*item) for item in parameters.items()] + ["apply yes"])
        self.board.seal_open = False
        self.run(1)
        self.do("ack")
        return self

    def records(self, archive):
        """Numbers and payloads."""
        return [found for found in self.station.journal.records(archive, 1) if found]

    def tickets(self):
        return [tickets.unpack(*found) for found in self.records("tickets")]
