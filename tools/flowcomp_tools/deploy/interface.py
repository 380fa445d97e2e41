"""The modules whose names a program on a board may use, so that the build leaves them as they are."""

_PUBLIC = "fixed text dates board compat storage.files"
_WORKINGS = "ballast celsius d1250 estimate gap iteration limits method r50"
# Of the modules that are otherwise internal, and of the loader.
ENTRY_POINTS = frozenset(
    (
        "Computer",
        "poll",
        "run",
        "NAME",
        "VERSION",
        "load",
        "number_of",
        "fit",
        "release",
        "message",
        "wide",
        "PATH",
    )
)


def is_public(module: str) -> bool:
    package, _, name = module.partition(".")
    if package != "flowcomp":
        return package == "flowcomp_boards" and (name.endswith(("start", "service")) or "virtual" in name)
    if name.startswith("metrology."):
        return name.removeprefix("metrology.") not in _WORKINGS.split()
    return name in _PUBLIC.split()
