"""The tanks at a glance."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.dialog import Row
from flowcomp.dates import time_text
from flowcomp.metering.tanks import transfers
from flowcomp.metering.tanks.gauging import live_value
from flowcomp.metering.tanks.marks import TANKS
from flowcomp.metering.tanks.site import Site
from flowcomp.parameters.units import CELSIUS, MINUTES, MM, PA
from flowcomp.text import Refusal, Text

if TYPE_CHECKING:
    from flowcomp.console.dialog import Steps
    from flowcomp.metering.station import Station


def _site_rows(site: Site) -> "Steps":
    table = site.table
    yield Row(site.place, site.product["name"])
    span = Text("{} rows, {}…{} mm", "строк: {}, {}…{} мм", table.rows, table.bottom, table.top)
    yield Row(Text("  Table", "  Таблица"), site.values["table"] + ",", span)
    by_ullage = site.wiring["level_signal"] == "ullage"
    for quantity, label, unit in (
        ("level", Text("  Ullage", "  Высота пустоты") if by_ullage else Text("  Level", "  Уровень"), MM),
        ("temp", Text("  Temperature", "  Температура"), CELSIUS),
        ("pressure", Text("  Hydrostatic pressure", "  Гидростатическое давление"), PA),
    ):
        if site.wiring[quantity + "_loop"]:
            value = live_value(site, quantity)
            yield (
                Row(label, Text("input failed", "отказ входа")) if value is None else Row(label, value, unit)
            )


def rows(station: "Station") -> "Steps":
    in_use = station.settings.in_use()
    indices = [
        index for index in range(TANKS) if ("tank", index) in in_use or transfers.is_open(station, index)
    ]
    if not indices:
        yield Text("No tank is set up. Use `edit tank1`.", "Резервуары не настроены. Выполните `edit tank1`.")
    for index in indices:
        site = Site(station, index)
        try:
            yield from site.load()
        except Refusal as refusal:
            yield Row("tank" + str(index + 1), refusal.text)
        else:
            yield from _site_rows(site)
        if site.transfer:
            yield Row(
                Text("  Transfer open since", "  Операция открыта с"), time_text(site.transfer.opening().time)
            )
        minutes = transfers.minutes_still(station, index)
        if minutes is not None:
            yield Row(Text("  Settled for", "  Время отстоя"), minutes, MINUTES)
