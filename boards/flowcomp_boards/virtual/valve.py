"""A two-stage valve that obeys the board's outputs after a dead time, at once or over its stroke."""

from flowcomp_boards.virtual.part import FLAG, NEVER, NONE, Part, Setting

_TREAD_MS = 25  # a travelling valve moves in steps, as the plant's flows are steady within one


class Valve(Part):
    SETTINGS = {
        "lag_s": Setting("number", 0, 600),
        "open_lag_s": Setting("number", 0, 600, (NONE,)),
        "stroke_s": Setting("number", 0, 600),
        "slow_fraction": Setting("number", 0, 1),
        "stuck": FLAG,
        "leak": Setting("number", 0, 1),
    }

    def __init__(self, lag_s: float = 0.0, slow_fraction: float = 0.1, stroke_s: float = 0.0) -> None:
        self.lag_s = lag_s
        self.open_lag_s: float | None = None  # of leaving its seat; None: `lag_s`
        self.stroke_s = stroke_s  # from shut to fully open, and back
        self.slow_fraction = slow_fraction  # of the line's flow, with only the slow stage on
        self.stuck = False  # stays where it is, and obeys again once freed
        self.leak = 0.0  # the fraction of the line's flow that passes when shut
        self._position = 0.0
        self._wanted = 0.0
        self._ordered = 0.0
        self._moves: list[tuple[float, float]] = []  # when, and to which position
        self._tread_ms = NEVER  # when it next moves, if it is travelling

    def command(self, now_ms: float, slow: bool, fast: bool) -> None:
        position = (1.0 if fast else self.slow_fraction) if slow else 0.0
        lag_s = self.lag_s if self._ordered or self.open_lag_s is None else self.open_lag_s
        due_ms = now_ms + 1000 * lag_s
        if self.open_lag_s is not None:  # an order that is overtaken is never obeyed
            self._moves = [move for move in self._moves if move[0] <= due_ms]
        self._moves.append((due_ms, position))
        self._ordered = position

    def opening(self, now_ms: float) -> float:
        """The fraction of the line's flow that passes."""
        while self._moves and self._moves[0][0] <= now_ms:
            self._wanted = self._moves.pop(0)[1]
        if self.stuck or self._position == self._wanted:
            self._tread_ms = NEVER
        elif not self.stroke_s:
            self._position = self._wanted
        elif self._tread_ms == NEVER:
            self._tread_ms = now_ms + _TREAD_MS / 2
        elif self._tread_ms <= now_ms:
            tread = _TREAD_MS / (1000 * self.stroke_s)
            self._position = min(max(self._wanted, self._position - tread), self._position + tread)
            self._tread_ms = now_ms + _TREAD_MS
        return max(self._position, self.leak)

    def next_event_ms(self) -> float:
        return min(self._moves[0][0] if self._moves else NEVER, self._tread_ms)
