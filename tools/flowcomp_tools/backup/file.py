"""Writes settings as commented TOML, and reads them back."""

import base64
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit

from flowcomp.fixed import Fixed
from flowcomp.parameters import draft
from flowcomp.parameters.kinds import NONE, Name, Number, Switch
from flowcomp.parameters.settings import Settings, declaration
from flowcomp.text import RUSSIAN, Refusal, Text, quoted, render
from flowcomp_tools.errors import ToolError, refused, unknown_key
from flowcomp_tools.files.userfile import read_toml
from flowcomp_tools.tanks.pack import open_packed

FORMAT = "flowcomp-backup"
VERSION = 2  # which adds the tables; a file without any is still written as version 1
_TABLES = "tables"

_PREFACE = Text(
    "Configuration of a flowcomp flow computer. It holds no passwords, totals or archives.\n"
    "A parameter that is absent or behind a # has its default, and an import sets it back to that.",
    "Конфигурация вычислителя flowcomp. Паролей, счётчиков и архивов здесь нет.\n"
    "Параметр, которого нет или который стоит после #, при загрузке получает значение по умолчанию.",
)
_OPEN = Text("; the operator may change it", "; может менять оператор")


@dataclass
class Backup:
    values: dict[int, Any]  # what the file names, by key, as `Field.parse` gives it: None is the default
    tables: dict[str, bytes]  # by checksum


def as_toml(settings: Settings, origin: Text, language: str, tables: dict[str, bytes] | None = None) -> str:
    """Every parameter of each section in use. `origin` says where and when they were read."""
    checksum = Text("Parameters CRC-32: {}", "CRC-32 параметров: {}", f"{settings.checksum():08x}")
    preface = [line for text in (_PREFACE, origin, checksum) for line in text.render(language).split("\n")]
    version = VERSION if tables else 1
    lines = [f"# {line}" for line in preface] + ["", f'format = "{FORMAT}"', f"version = {version}"]
    for section, index in settings.in_use():
        title = render(declaration(section).TITLE, language)
        lines += ["", "", f"[{draft.place_name(section, index)}]  # {title}"]
        for field in draft.fields(section, index):
            setting = f"{field.parameter.name} = {_literal(field, field.show(settings))}"
            lines += ["", f"# {_described(field, language)}"]
            lines.append(setting if field.key in settings.stored else f"# {setting}")
    if tables:
        heading = Text("Tank tables, by checksum. Do not edit", "Градуировочные таблицы. Не изменяйте")
        lines += ["", "", f"[{_TABLES}]  # {heading.render(language)}"]
        for name, data in tables.items():
            lines += ["", f'{name} = """', *textwrap.wrap(base64.b64encode(data).decode(), 100), '"""']
    return "\n".join(lines) + "\n"


def _described(field: draft.Field, language: str) -> str:
    parameter = field.parameter
    unit = f", {render(parameter.unit, language)}" if parameter.unit else ""
    who = "" if parameter.sealed else _OPEN.render(language)
    return f"{parameter.help.render(language)}{unit} ({render(parameter.limits(), language)}){who}"


def _literal(field: draft.Field, text: str) -> str:
    if isinstance(field.parameter, Number) and text != NONE:
        return str(Fixed(text.split()[0]))
    return tomlkit.string(text).as_string()


def read(path: Path, encoding: str | None = None) -> dict[int, Any]:
    return read_whole(path, encoding).values


def _tables(path: Path, stated: object) -> dict[str, bytes]:
    if not isinstance(stated, dict):
        raise ToolError(
            f"{path}: {_TABLES} must be a [section].", f"{path}: {_TABLES} должно быть [разделом]."
        )
    tables = {}
    for name, text in stated.items():
        try:
            tables[name] = base64.b64decode("".join(text.split()), validate=True)
            table = open_packed(tables[name])
            list(table.verify())
            if f"{table.checksum:08x}" != name:
                raise ValueError
        except (ValueError, AttributeError, Refusal):
            raise ToolError(
                f"{path}: the table {quoted(name)} is damaged. Use another copy.",
                f"{path}: таблица {quoted(name)} повреждена. Возьмите другую копию.",
            ) from None
    return tables


def read_whole(path: Path, encoding: str | None = None) -> Backup:
    document = read_toml(path, encoding)
    if document.get("format") != FORMAT:
        raise ToolError(
            f'{path}: this is not a backup. It must begin with format = "{FORMAT}".',
            f'{path}: это не копия настроек. Она начинается со строки format = "{FORMAT}".',
        )
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise ToolError(
            f"{path}: the line version = 1 must follow the line of the format.",
            f"{path}: за строкой format должна идти строка version = 1.",
        )
    if version > VERSION:
        raise ToolError(
            f"{path}: a later release wrote this backup (version {version}). Upgrade the tool.",
            f"{path}: копию записала более новая версия программы (формат {version}). Обновите программу.",
        )
    places = {draft.place_name(*place): place for place in draft.places()}
    values = {}
    for name, table in document.items():
        if name in ("format", "version", _TABLES):
            continue
        if not isinstance(table, dict):
            raise ToolError(
                f"{path}: {quoted(name)} must be a [section], or stand under one like [line1].",
                f"{path}: {quoted(name)} должно быть [разделом] или стоять в разделе, например [line1].",
            )
        if name not in places:
            raise unknown_key(str(path), name, places)
        fields = {field.parameter.name: field for field in draft.fields(*places[name])}
        for key, value in table.items():
            if key not in fields:
                raise unknown_key(f"{path}, [{name}]", key, fields)
            try:
                values[fields[key].key] = fields[key].parse(_typed(fields[key], value))
            except Refusal as refusal:
                raise refused(path, refusal) from None
    return Backup(values, _tables(path, document.get(_TABLES, {})))


def _typed(field: draft.Field, value: object) -> str:
    """The value as it would be typed at the console."""
    if isinstance(value, str):
        return value.replace("\xa0", " ")
    if isinstance(value, bool):
        if isinstance(field.parameter, Switch):
            return "on" if value else "off"
    elif isinstance(value, int | Fixed) and not isinstance(field.parameter, Name):
        return str(value)
    raise ToolError(
        f"{field.name}: write the value in quotes. Allowed: {field.parameter.limits()}.",
        f"{field.name}: запишите значение в кавычках. Допустимо: "
        f"{render(field.parameter.limits(), RUSSIAN)}.",
    )
