"""A file from the user, handed to the tool's own readers."""

import tempfile
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from nicegui import events, ui

from flowcomp.text import ENGLISH, RUSSIAN, Refusal
from flowcomp_tools.errors import ToolError
from flowcomp_tools.workstation.pages.page import Declined, Page

_MOST_BYTES = 16 << 20  # each reader has its own, lower limit


@dataclass
class Upload:
    name: str
    data: bytes

    @contextmanager
    def as_file(self) -> Iterator[Path]:
        """A refusal names the user's file, not this copy."""
        suffix = "".join(char for char in Path(self.name).suffix[:8] if char == "." or char.isalnum())
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "upload" + suffix)
            path.write_bytes(self.data)
            try:
                yield path
            except ToolError as error:
                said = (error.text.render(each).replace(str(path), self.name) for each in (ENGLISH, RUSSIAN))
                raise ToolError(*said) from None


def button(page: Page, label: str, take: Callable[[Upload], Awaitable[object]]) -> None:
    async def received(event: events.UploadEventArguments) -> None:
        upload = Upload(event.file.name, await event.file.read())
        chooser.reset()
        with page.root:
            try:
                await take(upload)
            except Refusal as refusal:
                page.complain(refusal)
            except Declined:
                pass

    too_large = Refusal("The file is larger than {} MiB.", "Файл больше {} МиБ.", _MOST_BYTES >> 20)
    chooser = ui.upload(
        auto_upload=True,
        max_file_size=_MOST_BYTES,
        on_upload=received,
        on_rejected=lambda: page.complain(too_large),
    )
    chooser.classes("hidden")
    opener = ui.button(label, icon="upload").props("unelevated")
    opener.on("click", js_handler=f"() => getHtmlElement({chooser.id}).querySelector('input').click()")
