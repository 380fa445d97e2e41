"""The console's refusals and advice, in the words of a page's fields and buttons."""

import re
from collections.abc import Mapping

from flowcomp.text import Text

# The device's advice names console commands. Here they are these buttons and tabs.
_COMMANDS = {
    "login": ("Log in", "Войти"),
    "status": ("Station", "Узел учёта"),
    "alarms": ("Alarms", "Аварии"),
    "lab": ("Laboratory", "Лаборатория"),
    "setup": ("Set-up", "Настройка"),
    "setup errors": ("Set-up", "Настройка"),
    "capacity_error=": ("Error limit of the capacity", "Погрешность вместимости"),
    "recalc": ("Revise", "Пересчитать"),
    "audit": ("Audit trail", "Журнал изменений"),
    "tank open": ("Open a transfer", "Открыть операцию"),
    "tank close": ("Close the transfer", "Закрыть операцию"),
    "tank cancel": ("Drop the transfer", "Отменить операцию"),
    "prove start": ("Begin a proving", "Начать поверку"),
    "prove trial": ("Trial pass", "Пробный пуск"),
    "prove run": ("Make the runs", "Провести измерения"),
    "prove drop": ("Drop a point", "Исключить точку"),
    "prove finish": ("Finish", "Завершить"),
    "prove abandon": ("Abandon", "Отменить поверку"),
    "prove apply": ("Put in force", "Применить"),
    "batch start": ("Start a batch", "Начать партию"),
    "batch resume": ("Resume", "Продолжить"),
    "batch end": ("End", "Завершить"),
}


def with_labels(cause: str, labels: Mapping[str, str]) -> str:
    """A refusal names a command's argument and gives its usage. A form has a label instead."""
    cause = re.sub(r" (Usage|Формат): .*", "", cause)
    if (missing := re.fullmatch(r"(Give|Укажите) (\w+)\.", cause)) and missing[2] in labels:
        return ("Fill in “{}”." if missing[1] == "Give" else "Заполните поле «{}».").format(
            labels[missing[2]]
        )
    name, colon, rest = cause.partition(": ")
    return labels.get(name, name) + colon + rest


def with_buttons(advice: str, language: str) -> str:
    def button(found: re.Match[str]) -> str:
        if found[1] not in _COMMANDS:
            return found[0]
        return Text("“{}”", "«{}»", Text(*_COMMANDS[found[1]])).render(language)

    return re.sub(r"`([a-z _=]+?)(?: \d+)?`", button, advice)
