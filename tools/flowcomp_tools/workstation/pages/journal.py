"""The alarm log, the audit trail, and the state of the history."""

from nicegui import ui

from flowcomp.text import Text
from flowcomp_tools.downloads.records import ARCHIVES, Values
from flowcomp_tools.reports import tables
from flowcomp_tools.reports.cells import HEADINGS, Row, cell_text
from flowcomp_tools.workstation import actions
from flowcomp_tools.workstation.copying import ARCHIVE_NAMES, described
from flowcomp_tools.workstation.pages import paper
from flowcomp_tools.workstation.pages.page import Page, box

_A_PAGE = 50


def _rows(archive: str, entry: Values) -> list[Row]:
    return list(tables.alarm_rows(entry)) if archive == "alarms" else [tables.audit_row(entry)]


def _log(page: Page, archive: str) -> None:
    skipped = 0
    names = (
        ("time", "event", "alarm", "who") if archive == "alarms" else ("time", "who", "what", "old", "new")
    )

    def show(step: int = 0) -> None:
        nonlocal skipped
        skipped = max(skipped + step, 0)
        with page.link.history.reading() as past:
            records = past.newest(archive, _A_PAGE, skipped)
        rows = [row for record in records for row in _rows(archive, record.values)]
        table.rows = [
            {"id": index} | {name: cell_text(row.get(name), page.language) for name in names}
            for index, row in enumerate(rows)
        ]
        newer.enabled, older.enabled = skipped > 0, len(records) == _A_PAGE

    table = page.table({name: page.say(HEADINGS[name]) for name in names}, [])
    with box("across justify-end"):
        newer = ui.button(page.t("Newer", "Новее"), on_click=lambda: show(-_A_PAGE)).props("flat")
        older = ui.button(page.t("Older", "Старее"), on_click=lambda: show(_A_PAGE)).props("flat")
    page.watch(lambda: page.link.copies, show)


async def _accept(page: Page) -> list[str]:
    question = page.t(
        "Begin to copy this device's records after those held?",
        "Копировать записи этого прибора вслед за имеющимися?",
    )
    said = page.t(
        "Nothing is deleted. Ticket numbers may then repeat.",
        "Ничего не удаляется. Номера квитанций могут повторяться.",
    )
    return await page.as_user(actions.accept_device) if await page.confirm(question, [said]) else []


async def _code(page: Page) -> None:
    page.show(
        page.t("Write it down with the date", "Запишите его вместе с датой"), await page.command("code")
    )


def _history(page: Page) -> None:
    link = page.link
    if not link.continues:
        ui.label(
            page.t(
                "This device does not continue the history, so its records are not being copied. If it "
                "replaces a failed board, give the two files below to `flowcomp replace`. If it is another "
                "station's, start the workstation with another --history.",
                "Этот прибор не продолжает историю, и его записи не копируются. Если он заменяет отказавшую "
                "плату, передайте два файла ниже команде `flowcomp replace`. Если он с другого узла, "
                "запустите АРМ с другим --history.",
            )
        ).classes("notice bad")
        with box("across"):
            page.button(
                page.t("Accept this device as it is", "Принять этот прибор как есть"), lambda: _accept(page)
            )
    with link.history.reading() as past:
        snapshot = past.last_snapshot
        counts = {archive: past.count(archive) for archive in ARCHIVES}
    with box("pairs"):
        pairs: list[tuple[Text, str]] = [
            (Text("File", "Файл"), str(link.history.path)),
            (
                Text("Copied up to", "Скопировано по"),
                page.moment(snapshot.values["time"]) if snapshot else "—",
            ),
            *((ARCHIVE_NAMES[archive], page.number(count)) for archive, count in counts.items()),
        ]
        for label, value in pairs:
            ui.label(page.say(label)).classes("quiet")
            ui.label(value)
    if snapshot:
        with box("across"):
            for name, label in (
                ("download.json", Text("The last download", "Последняя выгрузка")),
                ("last-backup.toml", Text("The last backup", "Последняя копия настроек")),
            ):
                paper.download_button(page.say(label), name)
            page.button(page.t("Take the records' code", "Получить код записей"), lambda: _code(page))
    for finding in link.findings:
        seen = (
            page.t("; acknowledged by {}", "; квитировал {}", finding.acknowledged_by)
            if finding.acknowledged_by
            else ""
        )
        ui.label(f"{page.moment(finding.time)}. {page.say(described(finding))}{seen}.").classes(
            "alarm seen" if seen else "alarm"
        )


def build(page: Page) -> None:
    link = page.link
    tabs = {name: ARCHIVE_NAMES[name] for name in ("alarms", "audit", "sealed")}
    with box("panel"):
        chosen = page.tabs("/journal", tabs | {"history": Text("History", "История")})
        if chosen == "history":
            page.redraw("down", lambda: (link.copies, link.continues, link.findings), lambda: _history(page))
        else:
            _log(page, chosen)
