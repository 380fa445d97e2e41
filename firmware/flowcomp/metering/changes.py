"""Applies edits to the parameters: all together or not at all, and always with their audit entries."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed
from flowcomp.metering import audit, flags
from flowcomp.metering.alarms import DEVICE
from flowcomp.metering.configuration import Parts
from flowcomp.metering.product import Product
from flowcomp.parameters import draft, store
from flowcomp.parameters.settings import Settings, is_sealed
from flowcomp.storage.frame import NewerFormat
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from flowcomp.metering.inputs import Loop
    from flowcomp.metering.line import Line
    from flowcomp.metering.station import Station

# A ticket names one of each, so they cannot change under an open batch.
_FIXED_IN_A_BATCH = (
    "meter",
    "maintenance",
    "in_series",
    "valve",
    "density",
    "name",
    "group",
    "method",
    "base",
)
_CONFIRMED = const(0)  # in place of a key: older or lost parameters were confirmed


def differing(settings: Settings, edits: "dict[int, Any]") -> list[int]:
    return sorted(key for key, stored in edits.items() if settings.stored.get(key) != stored)


def touched_batches(station: "Station", keys: list[int]) -> "list[Line]":
    """The lines whose open batch a change of these parameters would alter. Refuses what cannot change."""
    touched = []
    lines = [line for line in station.lines if line.batch and line.meter]
    for key in keys if lines else ():
        field = draft.field_at(key)
        for line in lines:
            if _bears_on(field, line):
                if line not in touched:
                    touched.append(line)
                lab_density = field.section == "product" and field.parameter.name == "density"
                if field.parameter.name in _FIXED_IN_A_BATCH and not lab_density:
                    raise Refusal(
                        "{} cannot change while line {} has an open batch. End the batch first.",
                        "{} нельзя менять, пока на линии {} открыта партия. Сначала завершите её.",
                        field.name,
                        line.number,
                    )
    return [line for line in lines if line in touched]


def _bears_on(field: draft.Field, line: "Line") -> bool:
    assert line.stream
    densitometer = line.stream.densitometer
    if field.section == "loop":
        inputs = [line.stream.temp, line.stream.pressure, line.stream.water]
        inputs += [densitometer.temp, densitometer.pressure, densitometer.loop] if densitometer else []
        return any(getattr(each, "index", None) == field.index for each in inputs)
    if field.section == "station":
        return field.parameter.name in ("glitch", "computer_error")
    if field.section == "densitometer":
        return densitometer is not None
    return (field.section, field.index) in (("line", line.index), ("product", line.product_number - 1))


def checked(station: "Station", edits: "dict[int, Any]") -> "Generator[None, object, Parts]":
    """The parts for the settings with the edits in them, if those go together and fit the board."""
    settings = draft.edited(station.settings, edits)
    sound = station.parameters.usable and not (_is_restoring(station) or station.faults & flags.WIRING)
    # The parts of a change that has failed halfway are in doubt.
    sound = sound and not station.parameters.is_new()
    parts = Parts(station, settings, differing(station.settings, edits) if sound else None)
    yield from draft.check(settings, parts.changed)
    for section, index in settings.in_use():
        if section == "product" and parts.is_stale(section, index):
            try:
                Product.load(settings, index + 1)
            except Refusal as refusal:
                raise Refusal("product{}: {}", "product{}: {}", index + 1, refusal.text)
            yield None
    for line in station.lines:
        if not (line.batch or line.closed):
            continue
        product_number = line.closed.product_number if line.closed else line.product_number
        named = settings.value("product", product_number - 1, "name")
        if settings.value("line", line.index, "meter") == "off" or not named:
            raise Refusal(
                "Line {0} has an unfinished batch: it must be on, and product {1} set up.",
                "На линии {0} не завершена партия: включите линию и настройте продукт {1}.",
                line.number,
                product_number,
            )
    yield from parts.build()
    for loop in parts.loops.values():
        _check_substitute(loop)
    return parts


def _check_substitute(loop: "Loop") -> None:
    limits, value = loop.standard, loop.substitute
    if limits and value is not None and not limits[0] <= value <= limits[1]:
        raise Refusal(
            "loop{}.substitute is outside the standard's range, {}…{}.",
            "loop{}.substitute вне диапазона стандарта: {}…{}.",
            loop.index + 1,
            *[Fixed.from_scaled(limit, 6) for limit in limits],
        )


def _is_restoring(station: "Station") -> bool:
    """Confirming doubtful parameters, or replacing lost ones, is a sealed act even if nothing differs."""
    doubted = bool(station.faults & flags.PARAMETERS_CHECK)
    return doubted or station.parameters.condition in (store.OLDER, store.LOST)


def _is_busy(station: "Station") -> bool:
    """An earlier change is not yet in the audit trail, or a ticket is being made from the parameters."""
    ticketing = bool(station.jobs.running) and any(line.closed and line.meter for line in station.lines)
    return station.parameters.audited() is not None or ticketing or not station.journal.has_room("audit")


def _turn(station: "Station") -> "Iterator[None]":
    """Waits for the earlier work, unless that is stuck."""
    while _is_busy(station) and not (
        station.journal.failed or station.state.flash_failed or station.jobs.aside
    ):
        yield None


def apply(
    station: "Station", edits: "dict[int, Any]", who: str, metrologist: bool
) -> "Generator[None, object, int]":
    """`edits` maps a key to what `Field.parse` gave. Returns how many values changed."""
    before = station.settings
    keys = differing(before, edits)
    sealed = sum(1 for key in keys if is_sealed(key))
    restoring = _is_restoring(station)
    if not keys and not (restoring and station.parameters.usable):
        return 0
    needs_seal = sealed or restoring or not station.parameters.usable
    if needs_seal:
        if not metrologist:
            raise Refusal("Only a metrologist may make this change.", "Это может изменить только метролог.")
        station.require_seal_open()
    audit.require_budget(station, who)
    if station.parameters.condition == store.NEWER or station.state.newer:
        raise Refusal(
            "The stored data are of a later release, and are left as they are. Install that release.",
            "Сохранённые данные относятся к более новой версии и не изменяются. Установите её.",
        )
    yield from _turn(station)  # the heap may not hold the new parts beside the last change's audit
    parts = yield from checked(station, edits)
    settings = parts.settings
    yield from _turn(station)
    if _is_busy(station) or station.settings is not before:
        raise Refusal(
            "Not applied: earlier records are unarchived, or another change came first. See `alarms`.",
            "Не применено: прежние записи не попали в архив или прошло другое изменение. См. `alarms`.",
        )
    if needs_seal:
        station.require_seal_open()  # it may have been closed during the checks
    touched = touched_batches(station, keys)
    station.cycle()  # what has flowed so far is metered by the old values
    logged = [_CONFIRMED] + keys if restoring else keys
    note = station.clock.now, who, logged, [before.stored.get(key) for key in logged]
    station.jobs.start("metering.changes", "complete", parts, touched)  # first: no failure can come between
    try:
        station.parameters.save(settings, sealed, note, bool(needs_seal))
    except OSError:
        station.alarms.report(DEVICE, flags.FILES)
        raise Refusal(
            "Not applied: the file system is full or failing.",
            "Не применено: файловая система заполнена или неисправна.",
        )
    _put_in_force(station, parts, touched)
    return len(keys)


def _put_in_force(station: "Station", parts: Parts, touched: "list[Line]") -> None:
    if station.settings is parts.settings and station.parameters.is_new():
        station.faults &= ~(flags.PARAMETERS_CHECK | flags.WIRING)
        station.mark(flags.PARAMETERS_CHANGED, touched)
        for line in station.lines:
            if line.closed and line.meter:  # set aside: its ticket will be made from the new values
                line.closed.batch.marks |= flags.PARAMETERS_CHANGED
                line.store()
        parts.install()
        station.jobs.start("metering.changes", "write_audit", patient=True)
        station.parameters.set_audited(0)


def complete(station: "Station", parts: Parts, touched: "list[Line]") -> "Iterator[None]":
    """A job, for a change that was stored and then cut short."""
    _put_in_force(station, parts, touched)
    yield None


def write_audit(station: "Station") -> "Iterator[None]":
    """A job. The count of entries written is stored with them, so a restart neither skips nor repeats one."""
    state, parameters = station.state, station.parameters
    while parameters.is_new():
        yield None
    written = parameters.audited()
    if written is None:
        return
    try:
        time, who, keys, olds = parameters.note() or (station.clock.now, "", [None], [None])
    except NewerFormat:
        return
    while written < len(keys):
        entries = []
        for key, old in zip(keys[written : written + 8], olds[written:]):
            entries.append(((time, who) + _described(station.settings, key, old), not key or is_sealed(key)))
            yield None
        while not station.journal.has_room("audit"):
            yield None
        with state.change(commit=False):
            for entry, sealed in entries:
                if station.journal.has_room("audit"):
                    audit.post(station, entry, sealed)
                    written += 1
            parameters.set_audited(written)
        # The outbox must not grow into a block that the heap has no gap for.
        while written < len(keys) and not (station.journal.has_room("alarms") or station.journal.failed):
            yield None
    parameters.set_audited(None)


def _described(settings: Settings, key: "int | None", old: "Any") -> tuple[str, str, str]:
    if key is None:
        return "parameters", "", "changed; the record of how is damaged"
    if key == _CONFIRMED:
        return "parameters", "older or lost", "confirmed"
    field = draft.field_at(key)
    # What was assumed of an error depends on the other parameters.
    before = draft.edited(settings if field.is_error else Settings({}), {key: old})
    return field.name, field.show(before), field.show(settings)
