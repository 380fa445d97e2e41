"""Puts a release on a board. A cut at any step leaves the old code, the new code, or none that runs."""

import hashlib
import itertools
from collections.abc import Callable

from tqdm import tqdm

from flowcomp_tools.deploy.release import BUNDLE, MAIN, Release
from flowcomp_tools.deploy.repl import Repl
from flowcomp_tools.errors import ToolError

_BOOT = "boot.py"
_NEW = ".new"
_BLOCK = 4096
_BLOCK_LINKS = 8  # bytes of a block, on average, that littlefs takes
_SPARE = 4 * _BLOCK  # for the folder to grow
_ARCHIVES_FIT = 1408 * 1024
# With less free, long tickets go early: below 56 KiB, of which the archives that 1.0.0 lacks take up to 48.
_TICKETS_STAY = 104 * 1024

Say = Callable[[str], None]


def install(board: Repl, release: Release, replace_program: bool, say: Say) -> None:
    sizes = board.sizes()
    programs = _other_programs(board, sizes, replace_program)
    digests = {name: hashlib.sha256(data).digest() for name, data in release.files.items()}
    changed = [name for name in (BUNDLE, MAIN) if name not in sizes or board.sha256(name) != digests[name]]
    for name in (BUNDLE + _NEW, MAIN + _NEW):
        if name in sizes:
            board.remove(name)
    _make_room(board, {name: len(release.files[name]) for name in changed}, sizes, say)
    total = sum(len(release.files[name]) for name in changed)
    say(f"Copying {total} bytes.")
    with tqdm(total=total, unit="B", unit_scale=True, leave=False, disable=None) as progress:
        for name in changed:
            board.write(name + _NEW, release.files[name], progress.update)
            if board.sha256(name + _NEW) != digests[name]:
                board.remove(name + _NEW)
                raise ToolError(f"The copy of {name} on the board is wrong. Check the cable.")
    for name in programs:
        kept = next(new for number in itertools.count(1) if (new := f"{name}.{number}") not in sizes)
        board.rename(name, kept)
        say(f"The board's {name} is kept as {kept}.")
    # Between the two, the bundle refuses the other release's main.py.
    for name in changed:
        board.rename(name + _NEW, name)


def _other_programs(board: Repl, sizes: dict[str, int], replace: bool) -> list[str]:
    """The start-up files that are not flowcomp's. An ESP32 comes with a boot.py of comments."""
    heads = {name: board.head(name) for name in (_BOOT, MAIN) if name in sizes}
    if b"import flowcomp_bundle" in heads.get(MAIN, b""):
        del heads[MAIN]
    for name, head in heads.items():
        has_code = any(line.strip()[:1] not in (b"", b"#") for line in head.splitlines())
        if not replace and (has_code or len(head) < sizes[name]):
            raise ToolError(
                f"The board has a {name} that is not flowcomp's. Nothing was changed. "
                "With --replace-program it is kept under another name and no longer runs."
            )
    return list(heads)


def _make_room(board: Repl, copies: dict[str, int], sizes: dict[str, int], say: Say) -> None:
    free, total = board.space()
    needed = sum(map(_on_flash, copies.values())) + _SPARE if copies else 0
    old = sizes.get(BUNDLE, 0) // _BLOCK * _BLOCK if BUNDLE in copies else 0
    if needed > free + old:
        raise ToolError(
            f"The board's flash is {(needed - free - old) // 1024} KiB short. Nothing was changed. "
            "Remove files that are not flowcomp's: `mpremote tree` lists them. If there are none, "
            "see 'A full flash' in the manual's install.md."
        )
    if total < _ARCHIVES_FIT:
        say(
            f"Warning: the board has {total // 1024} KiB for files, and full archives need "
            f"{_ARCHIVES_FIT // 1024}. It will raise an alarm when it runs out."
        )
    elif old and (left := free + old - needed + _SPARE) < _TICKETS_STAY:
        say(
            f"Warning: {left // 1024} KiB of flash will be free, so new tickets may push the oldest out "
            "before there are 1000. Run `flowcomp download` before the next ticket."
        )
    if needed > free:
        say("There is no room for two copies of the code: the board cannot meter until this has finished.")
        board.remove(BUNDLE)


def _on_flash(size: int) -> int:
    return (size // (_BLOCK - _BLOCK_LINKS) + 1) * _BLOCK
