"""Set-up: parameters, tank tables, backups, users, the device's identity and the Modbus tags."""

from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import ui

from flowcomp.text import Refusal, Text
from flowcomp_tools.backup import file as backup_file
from flowcomp_tools.backup import transfer
from flowcomp_tools.reports import keywords
from flowcomp_tools.workstation import actions
from flowcomp_tools.workstation.pages import forms, login, paper, parameters, tank_tables, uploads
from flowcomp_tools.workstation.pages.forms import Answers, Ask
from flowcomp_tools.workstation.pages.page import Page, box

_TABS = {
    "parameters": Text("Parameters", "Параметры"),
    "tables": Text("Tank tables", "Градуировочные таблицы"),
    "files": Text("Backup and Modbus", "Копия настроек и Modbus"),
    "device": Text("Device and users", "Прибор и пользователи"),
}
_NEW = Text("New password", "Новый пароль")


def _files(page: Page) -> None:
    async def restore(upload: uploads.Upload) -> None:
        with upload.as_file() as path:
            backup = backup_file.read_whole(path)
        present = page.link.layout.settings
        changes = transfer.differences(present, transfer.wanted(present, backup.values, False))
        if (changes or not backup.tables) and not await parameters.review(page, changes):
            return
        loaded = await page.send(actions.restore_tables(backup.tables)) if backup.tables else []
        if loaded or not changes:
            page.tell(
                " ".join(loaded) or page.t("The device and the file agree.", "Прибор и файл совпадают.")
            )

    with box("cards"):
        with box("panel"):
            ui.label(page.t("Backup", "Копия настроек")).classes("heading")
            ui.label(
                page.t(
                    "The parameters and the tank tables, as a text file; no passwords, totals or records. "
                    "A restore shows what it would change first.",
                    "Параметры и градуировочные таблицы в текстовом файле; без паролей, счётчиков и записей. "
                    "Перед загрузкой будут показаны отличия.",
                )
            ).classes("quiet")
            with box("across"):
                paper.download_button(page.t("Save a backup", "Сохранить копию"), "backup.toml")
                uploads.button(page, page.t("Restore", "Загрузить"), restore)
        with box("panel"):
            ui.label(page.t("Modbus tags", "Теги Modbus")).classes("heading")
            ui.label(
                page.t(
                    "Every register of every line, with its address from 0, type, scale and unit, for a "
                    "SCADA's import.",
                    "Все регистры всех линий для импорта в SCADA: адрес от 0, тип, масштаб и единица. "
                    "Описания — на английском.",
                )
            ).classes("quiet")
            with box("across"):
                paper.download_button(page.t("Tag list, CSV", "Список тегов, CSV"), "modbus-tags.csv")


async def _add_user(page: Page) -> list[str] | None:
    def run(answers: Answers) -> Awaitable[list[str]]:
        password = login.new_password(answers, "password")
        return page.command(
            actions.typed("user add", user=answers["user"], role=answers["role"]),
            password,
            password,
            slow=True,
        )

    asks = [
        Ask("user", Text("Name", "Имя")),
        Ask("role", Text("Role", "Роль"), keywords.choices("operator", "metrologist")),
        *login.twice("password", _NEW),
    ]
    return await forms.form(
        page, page.t("A new user", "Новый пользователь"), asks, page.t("Add", "Добавить"), run
    )


async def _remove_user(page: Page, name: str) -> list[str]:
    agreed = await page.confirm(page.t("Remove the user {}?", "Удалить пользователя {}?", name))
    return await page.command(f"user remove {name}") if agreed else []


async def _change_password(page: Page) -> list[str] | None:
    return await forms.form(
        page,
        page.t("Change my password", "Сменить свой пароль"),
        [Ask("present", Text("Present password", "Текущий пароль"), secret=True), *login.twice("new", _NEW)],
        page.t("Change", "Сменить"),
        lambda answers: page.command(
            "passwd", answers["present"], *[login.new_password(answers, "new")] * 2, slow=True
        ),
        size="narrow",
    )


async def _reset_password(page: Page, name: str) -> list[str] | None:
    return await forms.form(
        page,
        page.t("A new password for {}", "Новый пароль для {}", name),
        login.twice("new", _NEW),
        page.t("Replace", "Заменить"),
        lambda answers: page.send(
            actions.under_the_seal(f"reset-password {name}", *[login.new_password(answers, "new")] * 2)
        ),
        page.t("The seal switch must be open.", "Пломбировочный переключатель должен быть открыт."),
        "narrow",
    )


def _users(page: Page) -> None:
    ui.label(page.t("Users", "Пользователи")).classes("heading")
    for name, role in page.link.users.items():
        with box("across"):
            ui.label(name).classes("strong")
            ui.label(page.say(keywords.choice(role))).classes("quiet grow")
            page.button(
                page.t("Lost password", "Забыт пароль"), partial(_reset_password, page, name), "flat dense"
            )
            page.button(page.t("Remove", "Удалить"), partial(_remove_user, page, name), "flat dense")
    with box("across"):
        page.button(page.t("Add a user", "Добавить пользователя"), lambda: _add_user(page))
        page.button(page.t("Change my password", "Сменить свой пароль"), lambda: _change_password(page))


def _device(page: Page) -> None:
    async def identify() -> None:
        try:
            said = await page.send(actions.look("ident"))
        except Refusal as refusal:
            said = [page.cause(refusal)]
        identity.clear()
        with identity:
            page.lines(said)

    async def self_test() -> None:
        page.show(page.t("Self-test", "Самопроверка"), await page.send(actions.look("selftest")))

    async def set_clock() -> list[str]:
        question = page.t("Set the device's clock to this PC's?", "Установить часы прибора по этому ПК?")
        note = page.t("Open batches and periods will say so.", "В открытых партиях и периодах будет отметка.")
        return await page.as_user(actions.set_clock) if await page.confirm(question, [note]) else []

    with box("halves"):
        with box("panel"):
            ui.label(page.t("Identity", "Идентификация")).classes("heading")
            with box("identity") as identity:
                ui.spinner()
            with box("across"):
                page.button(page.t("Check again", "Проверить заново"), identify)
                page.button(page.t("Self-test", "Самопроверка"), self_test)
                page.button(page.t("Set the clock", "Установить часы"), set_clock)
        page.redraw("panel", lambda: page.link.users, lambda: _users(page))
    ui.timer(0.1, identify, once=True)


def build(page: Page) -> None:
    builders: dict[str, Callable[[Page], object]] = {
        "parameters": parameters.Editor,
        "tables": tank_tables.build,
        "files": _files,
        "device": _device,
    }
    builders[page.tabs("/setup", _TABS)](page)
