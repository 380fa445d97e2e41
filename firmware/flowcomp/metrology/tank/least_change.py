"""How far the level must move for a transfer to meet its limit. ГОСТ Р 8.788 6.6 and annex А."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import ONE, Fixed
from flowcomp.metrology.tank.errors import large_mass, permitted, transfer_error
from flowcomp.metrology.tank.marks import NOT_FOR_TRADE
from flowcomp.metrology.tank.stock import Stock

if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from flowcomp.metrology.tank.inputs import Tank
    from flowcomp.metrology.tank.stock import Table

_SECANT_TRIALS = const(8)  # then the search bisects, which is slower but sure


def level_ratios(
    tank: "Tank", level: Fixed, density_error: Fixed, limit: Fixed
) -> "tuple[Fixed, Fixed] | None":
    """F and N of (2) and (3), by (А.1) and (А.2); `density_error` is in percent. None if none exist."""
    b = (limit / Fixed("1.1")) ** 2 - tank.computer_error**2
    a = b - tank.table_error**2 - density_error**2
    if a <= 0 or not level:
        return None
    root = ((b / a) ** 2 - 1 + 2 * (100 * tank.level_error / level) ** 2 / a).sqrt()
    return b / a + root, b / a - root


class LeastChange:
    """In whole mm, for a receipt (`sign` 1) or a delivery (−1). Run `search` to its end first.

    Annex А assumes an exact cylinder and leaves out the temperatures, so a transfer that only just meets
    it fails the ticket's own formula. This searches that formula on the tank's table instead.
    """

    def __init__(self, tank: "Tank", table: "Table", stock: Stock, sign: int) -> None:
        self._tank = tank
        self._table = table
        self._stock = stock
        self._sign = sign
        self.change: int | None = None  # None if the tank has not the room or the product
        self.has_gap = False  # a transfer that reaches the stricter limit's mass needs more
        self.large_change: int | None = None  # that much

    def _trial(self, change: int, limit: Fixed) -> "Generator[None, None, tuple[Fixed, Fixed]]":
        """The mass moved, and its spare kilograms of error: negative outside the limit, and nearly linear."""
        start = self._stock
        level = start.level + self._sign * change
        end = Stock(self._table, level, start.shell, start.density, self._tank, start.water_level)
        yield None
        moved = abs(end.mass - start.mass).rounded(0)
        error = transfer_error(self._tank, start, end, moved)
        yield None
        return moved, (limit - error.limit) * moved / 100 if error else Fixed(-1)

    def _room(self) -> int:
        tank, stock = self._tank, self._stock
        if stock.marks & NOT_FOR_TRADE:
            return 0
        lowest = max(self._table.bottom, tank.trade_level, stock.water_level or Fixed(0))
        if stock.level >= tank.roof_floats:
            lowest = max(lowest, tank.roof_floats)
        if tank.by_pressure():
            lowest = max(lowest, tank.sensor_level + 1, Fixed(1))
        room = self._table.top - stock.level if self._sign > 0 else stock.level - lowest
        return room.raw // ONE

    def _least(
        self, limit: Fixed, room: int, under: "int | None"
    ) -> "Generator[None, None, tuple[int, Fixed] | None]":
        """The least change and its mass. Gives up once the mass cannot be `under` that many kg."""
        # Near the very bottom the error grows again, so the whole room may fail where less would do.
        for high in (room, room * 15 // 16, room * 7 // 8, room * 3 // 4):
            if high <= 0:
                return None
            high_mass, spare = yield from self._trial(high, limit)
            if spare >= 0:
                break
        else:
            return None
        low, last, guess, trials = 0, high, high // 4, 0
        while high - low > 1:
            change = min(max(guess, low + 1), high - 1)
            last_spare = spare
            moved, spare = yield from self._trial(change, limit)
            if spare >= 0:
                high, high_mass = change, moved
            elif under and moved >= under:
                return None
            else:
                low = change
            trials += 1
            guess = (low + high) // 2
            if trials < _SECANT_TRIALS and spare != last_spare:
                root = change - spare * (change - last) / (spare - last_spare)
                guess = root.scaled(0) if root > low else guess
            last = change
        return high, high_mass

    def search(self) -> "Iterator[None]":
        """Yields often, so that the caller can go on metering."""
        standard, room = self._tank.standard, self._room()
        large = large_mass(standard)
        strict = yield from self._least(permitted(standard, Fixed(large)), room, None)
        lenient = yield from self._least(permitted(standard, Fixed(0)), strict[0] if strict else room, large)
        self.change = self.large_change = strict[0] if strict else None
        if lenient and lenient[1] < large:
            self.change = lenient[0]
            self.has_gap = not strict or strict[1] > large
