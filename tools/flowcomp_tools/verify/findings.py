"""What the checks have to say about a record."""

from dataclasses import dataclass

from flowcomp.text import RUSSIAN, Text
from flowcomp_tools.downloads.records import ARCHIVES

_SINGULAR = {
    "tickets": Text("ticket", "квитанция"),
    "hours": Text("hour record", "часовая запись"),
    "2hours": Text("2-hour record", "двухчасовая запись"),
    "shifts": Text("shift record", "сменная запись"),
    "days": Text("day record", "суточная запись"),
    "provings": Text("proving", "поверка"),
    "checks": Text("check", "КМХ"),
    "alarms": Text("alarm entry", "запись журнала аварий"),
    "audit": Text("audit entry", "запись журнала изменений"),
    "sealed": Text("sealed entry", "запись об изменении под пломбой"),
    "codes": Text("code", "код"),
}
_FAULTS = {
    "history": "прошлое изменено",
    "frame": "запись повреждена",
    "values": "значения в файле не те, что в записи",
    "numbering": "нарушена нумерация",
    "chain": "нарушена цепочка хешей",
    "recomputation": "пересчёт даёт другой результат",
    "sums": "суммы не сходятся",
}


@dataclass(frozen=True)
class Finding:
    archive: str
    number: int
    check: str
    message: str
    wrong: bool = True  # otherwise the check could neither confirm nor refute it

    def order(self) -> tuple[int, int]:
        return ("snapshot", *ARCHIVES).index(self.archive), self.number

    def fault(self) -> Text:
        """For a paper. The figures behind it are in English only."""
        return Text(self.message, f"{_FAULTS[self.check]}; подробности выводит flowcomp verify")

    def text(self) -> Text:
        name = _SINGULAR.get(self.archive)
        record = f"{name.render(RUSSIAN)} {self.number}" if name else "снимок состояния"
        return Text(str(self), f"{record}: {self.fault().russian}")

    def __str__(self) -> str:
        return f"{name_of(self.archive, self.number)} ({self.check}): {self.message}"


def name_of(archive: str, first: int, last: int | None = None) -> str:
    if archive == "snapshot":
        return "the snapshot"
    return f"{_SINGULAR[archive]} {first}" if last in (None, first) else f"{archive} {first} to {last}"
