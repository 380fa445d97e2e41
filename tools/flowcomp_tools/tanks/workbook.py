"""The cells of an XLS, XLSX or ODS workbook.

The library runs in a process of its own: on a damaged file it can ask for more memory than there is, and
then aborts in a way that Python cannot catch.
"""

import io
import json
import subprocess
import sys
import zipfile
from contextlib import suppress
from typing import Any

MAX_ROWS = 100_000
MAX_COLUMNS = 256
MAX_CELL = 300  # characters; longer is a remark, and its start is enough to tell so
_MAX_UNPACKED = 32 << 20
_MAX_MEMORY = 1 << 30
_MAX_SECONDS = 60
_DAMAGED = (
    "not a readable XLSX, XLS or ODS workbook. If it opens, save the table again by itself.",
    "книга XLSX, XLS или ODS не читается. Если она открывается, сохраните таблицу заново, отдельно.",
)

# By sheet: each row that is not blank, with its number; and the corners of the merged cells, from 0.
Sheets = dict[str, tuple[list[tuple[int, list[str | float]]], list[list[list[int]]]]]


class Unreadable(Exception):
    """Its arguments are the cause in English and in Russian."""


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise Unreadable(
                f"over {_MAX_UNPACKED >> 20} MiB unpacked. Save the table by itself.",
                f"в распакованном виде больше {_MAX_UNPACKED >> 20} МиБ. Сохраните таблицу отдельно.",
            )
        if "word/document.xml" in archive.namelist():
            raise Unreadable(
                "a Word document. Copy its table into a spreadsheet.",
                "это документ Word. Скопируйте таблицу в табличный редактор.",
            )


def _plain(cell: object) -> str | float:
    return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else str(cell)[:MAX_CELL]


def _parse(data: bytes) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, PasswordError

    if data.startswith(b"PK"):
        _check_archive(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise Unreadable(
            "the workbook is password-protected. Save it without a password.",
            "книга защищена паролем. Сохраните её без пароля.",
        ) from None
    sheets = {}
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        if sheet.end and sheet.end[0] >= MAX_ROWS:
            raise Unreadable(
                f"over {MAX_ROWS} rows. A table holds at most 22 m in 1 mm steps.",
                f"строк больше {MAX_ROWS}. В таблице может быть не больше 22 м с шагом 1 мм.",
            )
        rows = []
        for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
            cells = row[:MAX_COLUMNS]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                rows.append((number, [_plain(cell) for cell in cells]))
        sheets[name] = rows, sheet.merged_cell_ranges or []
    return sheets


def read(data: bytes) -> Sheets:
    command = [sys.executable, "-P", __file__]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_MAX_SECONDS, check=True)
    except subprocess.SubprocessError:
        raise Unreadable(*_DAMAGED) from None
    found: Sheets | list[str] = json.loads(done.stdout)
    if isinstance(found, list):
        raise Unreadable(*found)
    return found


def _main() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    try:
        print(json.dumps(_parse(sys.stdin.buffer.read())))
    except Unreadable as cause:
        print(json.dumps(cause.args))


if __name__ == "__main__":
    _main()
