"""The workstation's link on a simulated board in real time, with no browser."""

import time

from flowcomp_tools.workstation import actions
from flowcomp_tools.workstation.history import History
from flowcomp_tools.workstation.link import Link
from flowcomp_tools.workstation.simulated import Simulated
from host_tests.support.rig import PASSWORDS


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Station:
    def __init__(self, path, rig):
        self.board = Simulated(rig.board)
        self.link = Link(self.board.connect, History(path))
        self.board.start()
        self.link.start()
        until(lambda: self.link.copies)

    def close(self):
        self.link.close()
        self.board.close()

    def ask(self, browser, action, is_stop=False):
        return self.link.submit(browser, "en", action, is_stop)

    def do(self, browser, action, is_stop=False):
        return self.ask(browser, action, is_stop).result(20)

    def log_in(self, browser, user="operator"):
        self.do(browser, actions.log_in(user, PASSWORDS[user]))

    @property
    def valve_open(self):
        return any(self.board.board.outputs)
