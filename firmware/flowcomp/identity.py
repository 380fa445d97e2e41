"""The checksum of the code as installed."""

from hashlib import sha256

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.modules import BUNDLE, load

if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

_CHUNK = const(1024)


def _take_in(digest: "Any", path: str, offset: int) -> bool:
    """Whether there may be more. Neither the file nor the piece is kept through the pause."""
    with open(path, "rb") as file:
        file.seek(offset)
        chunk = file.read(_CHUNK)
    digest.update(chunk)
    return len(chunk) == _CHUNK


def code_digest() -> "Generator[None, object, bytes]":
    """SHA-256 of the files that the code runs from, one after another, a piece at a time."""
    if BUNDLE:
        paths = ["/main.py", BUNDLE.PATH]
        try:
            open("/boot.py").close()
            paths.append("/boot.py")  # no part of a release, and it would run first
        except OSError:
            pass
    else:
        paths = load("source_files").source_files()
    digest = sha256()
    for path in paths:
        offset = 0
        while _take_in(digest, path, offset):
            yield None
            offset += _CHUNK
    return digest.digest()
