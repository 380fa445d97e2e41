"""Compiles the firmware into the two files that a board holds."""

import ast
import functools
import hashlib
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mpy_cross  # type: ignore[import-untyped]

import flowcomp
import flowcomp_boards
from flowcomp_tools.deploy import bundle, chaining, linking, messages, names, urgency
from flowcomp_tools.deploy.targets import TARGETS, Target
from flowcomp_tools.errors import ToolError

MAIN = "main.py"
BUNDLE = "flowcomp_bundle.mpy"
_LOADER = "flowcomp_boards/bundle.py"
NAMES = "names"  # a module that only has all the names in its table


@dataclass(frozen=True)
class Release:
    target: Target
    files: dict[str, bytes]

    @property
    def checksum(self) -> str:
        """As `ident` shows it."""
        return hashlib.sha256(self.files[MAIN] + self.files[BUNDLE]).hexdigest()

    @property
    def mpy_version(self) -> int:
        return self.files[BUNDLE][1]


def sources(target: Target) -> dict[str, str]:
    """By path, with LF for whatever line ending the checkout has."""
    others = {"virtual", "source_files.py", *TARGETS} - {target.name}
    found = {MAIN: _main_path().read_text("utf-8")}
    for package in (flowcomp, flowcomp_boards):
        folder = Path(package.__path__[0])
        for path in folder.rglob("*.py"):
            parts = path.relative_to(folder.parent).parts
            if parts[1] not in others and all(part.removesuffix(".py").isidentifier() for part in parts):
                found["/".join(parts)] = path.read_text("utf-8")
    return found


def _main_path() -> Path:
    in_wheel = Path(__file__).with_name("main.py.txt")
    return in_wheel if in_wheel.exists() else Path(flowcomp.__path__[0]).with_name(MAIN)


def compiled(target: Target, texts: dict[str, str]) -> bundle.Code:
    """The modules, each made as small in RAM as it can be."""
    paths = {linking.module_name(path): path for path in texts if path not in (MAIN, _LOADER)}
    program = linking.link({name: texts[path] for name, path in paths.items()})
    printing = [tree for name, tree in program.trees.items() if name in urgency.PRINTING]
    pages = messages.extract(printing)
    urgent_pages = len(pages)
    pages += messages.extract(program.trees.values(), urgent_pages // 2)
    names.rename(program, names.short_names(program, texts[MAIN]))
    names.lengthen_rare_texts(program)
    chaining.add_chain(program.trees[linking.KERNEL])
    modules = {}
    for name, tree in program.trees.items():
        path = paths.get(name, name)
        module = compile_module(path, _source(tree), target.architecture)
        module = names.without_stray_pointer(names.restore_texts(module))
        modules[path.removesuffix(".py").replace("/", ".")] = module
    urgent = {number: mpy for number, (name, mpy) in enumerate(modules.items()) if name in urgency.MODULES}
    every = names.in_order_of_search(
        urgent.values(), list(modules.values())[program.lasting :], modules.values()
    )
    modules[NAMES] = names.with_names(compile_module(NAMES, "", target.architecture), every)
    # Fitted to a 32-bit MicroPython 1.25.
    heap = [
        len(mpy) * 5 // 4 + 70 * count
        for mpy, count in zip(modules.values(), [*program.objects(), 0], strict=True)
    ]
    plain = frozenset((*urgent, *range(len(modules), len(modules) + urgent_pages)))
    passing = frozenset(number for number, name in enumerate(modules) if name in urgency.PASSING)
    return bundle.Code(modules, program.lasting, [*program.needs(), []], heap, pages, plain, passing)


def _source(tree: ast.Module) -> str:
    """`ast.unparse` puts brackets on the right of `a, b = c, d`, and MicroPython then makes a tuple."""
    for node in ast.walk(tree):
        match node:
            case ast.Assign(targets=[ast.Tuple()], value=ast.Tuple(elts=[_, _, *_])):
                node.value = ast.Name(ast.unparse(node.value)[1:-1])
    return ast.unparse(tree)


def build(target: Target, texts: dict[str, str]) -> Release:
    loader = compile_module(_LOADER, texts[_LOADER], target.architecture)
    main = texts[MAIN].encode()  # MicroPython starts only a source file
    return Release(target, {BUNDLE: bundle.pack(loader, compiled(target, texts), main), MAIN: main})


@functools.cache
def compile_module(path: str, text: str, architecture: str) -> bytes:
    """Without line numbers and asserts, which take a thirteenth of the flash."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "module.py").write_bytes(text.encode())
        # The source's name is one that a .mpy has a number for. The path is relative to `cwd`,
        # because mpy-cross on Windows cannot open one outside the system's code page.
        options = ["-O3", f"-march={architecture}", "-s", "<module>", "module.py"]
        compiler = mpy_cross.run(*options, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        messages = compiler.communicate()[0].decode(errors="replace")
        if compiler.returncode:
            raise ToolError(f"mpy-cross cannot compile {path}: {' '.join(messages.split())}")
        return Path(folder, "module.mpy").read_bytes()
