"""Keeps the count of names down. MicroPython holds every name and short text that it has loaded, for good,
in tables that double; and it searches them all whenever it makes a text.

Internal identifiers that never meet in one module share a short name, and a text that few modules use is
made an ordinary object.
"""

import array
import ast
import builtins
import hashlib
import io
import itertools
import re
import string
from collections import Counter
from collections.abc import Iterable, Iterator

from flowcomp_tools.deploy.interface import ENTRY_POINTS, is_public
from flowcomp_tools.deploy.linking import KERNEL, LOAD, Program
from flowcomp_tools.deploy.references import assigned

_HEADER = 4  # bytes of a .mpy before its two counts
_TEXT = 5  # the type of such an object in a .mpy
_LONGEST_NAME = 10  # bytes; mpy-cross makes a name of a text up to this long
_PADDING = "\x01" * (_LONGEST_NAME + 1)
_IN_OLDER_TABLES = 560  # of their 620 places, which main.py has begun to fill
_FEW = 5  # modules
# A .mpy gives these by number, so that they take no search. Any that the firmware uses is passed over.
_NUMBERED = (
    "builtins bytecode classmethod dir eval exec isalpha isdigit islower isspace issubclass isupper locals "
    "popitem pow rfind rindex round rsplit sep setdefault Ellipsis NoneType"
)
_BUILT_IN = (builtins, str, bytes, bytearray, list, dict, set, int, array.array, io.BytesIO, OSError)
_FOREIGN = {name for kind in (*_BUILT_IN, hashlib.sha256(), (_ for _ in ())) for name in dir(kind)}


def _texts(tree: ast.AST) -> Iterator[ast.Constant]:
    return (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and isinstance(node.value, str))


def _identifiers(tree: ast.AST, defined: bool = False) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.arg(arg=name):
                yield name
            case ast.Name(id=name) | ast.Attribute(attr=name) if not defined or isinstance(
                node.ctx, ast.Store
            ):
                yield name
            case ast.ExceptHandler(name=str(name)):
                yield name


def _spelt_out(module: str, tree: ast.Module) -> Iterator[str]:
    """The identifiers that something may ask for by their spelling."""
    is_board = module.startswith("flowcomp_boards")
    outside = {
        (alias.asname or alias.name)
        for node in ast.walk(tree)
        if isinstance(node, ast.Import)
        for alias in node.names
    }
    for node in ast.walk(tree):
        match node:
            case ast.Constant(value=str(text)) if re.fullmatch(r"[\w.]+", text):
                yield from text.split(".")  # for getattr
            # A board's code uses MicroPython's own objects, and is called by them.
            case ast.Attribute(attr=name) if (
                is_board and name[0] != "_" and f"{LOAD}(" not in ast.unparse(node)
            ):
                yield name
            case ast.ClassDef(body=body) if is_board:
                yield from (name for name in assigned(body) if name[0] != "_")
            case ast.keyword(arg=str(name)) | ast.ImportFrom(module=str(name)):
                yield name
            case ast.alias():
                yield from (node.name, node.asname or node.name)
            case ast.ClassDef(name=name, bases=[ast.Name(id="Exception")]):
                yield name  # it goes to the log
            case ast.Attribute(value=ast.Name(id=owner), attr=name) if owner in outside:
                yield name
    if is_public(module):
        yield from (name for name in _offered(tree) if not name.startswith("_"))


def _offered(tree: ast.Module) -> Iterator[str]:
    for body in (tree.body, *(node.body for node in tree.body if isinstance(node, ast.ClassDef))):
        for node in body:
            if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
                yield node.name
            else:
                yield from _identifiers(node, defined=True)
    for each in ast.walk(tree):
        match each:
            case ast.arguments(args=arguments, defaults=defaults):
                yield from (argument.arg for argument in arguments[len(arguments) - len(defaults) :])
            case ast.Attribute(attr=name, ctx=ast.Store()):
                yield name


def _inherits(tree: ast.Module) -> bool:
    classes = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    known = {each.name for each in classes} | _FOREIGN
    return any(ast.unparse(base) not in known for each in classes for base in each.bases)


def _tokens() -> list[str]:
    """Names in alphabetical order would have neighbouring hashes, and crowd in MicroPython's tables."""
    pairs = map("".join, itertools.product(string.ascii_uppercase, string.ascii_letters + string.digits))
    return _NUMBERED.split() + sorted(pairs, key=lambda pair: hashlib.sha256(pair.encode()).digest())


def short_names(program: Program, main: str) -> dict[str, str]:
    """`main` is the source of main.py, which is not renamed."""
    trees = program.trees
    # Each module as it was written: what the kernel has taken of it, and the rest.
    parts = {
        module: ast.Module(program.gathered.get(module, []) + getattr(trees.get(module), "body", []), [])
        for module in (*trees, *program.gathered)
        if module != KERNEL
    }
    kept = {name for part in parts.items() for name in _spelt_out(*part) if "_of_flowcomp" not in name}
    kept |= _FOREIGN | ENTRY_POINTS | set(_identifiers(ast.parse(main)))
    own = {name for tree in trees.values() for name in _identifiers(tree, defined=True)}
    own = {name for name in own - kept if not name.startswith("__")}
    sources = list(parts.values())
    groups = [own.intersection(_identifiers(tree)) for tree in sources]
    groups.append(own.intersection(assigned(trees[KERNEL].body)))
    # The objects of a class also have the attributes of its bases.
    heirs = [tree for tree in sources if _inherits(tree)]
    classes = [node for tree in trees.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    family = {name for tree in heirs for name in _identifiers(tree)}
    while bases := {b for each in classes if each.name in family for b in _base_names(each)} - family:
        family |= bases
    related = [tree for tree in sources if any(each in tree.body for each in classes if each.name in family)]
    groups.append({name for tree in related for name in _attributes(tree)} & own)
    written = kept - _FOREIGN | {name for tree in trees.values() for name in _identifiers(tree)}
    tokens = [token for token in _tokens() if token not in written]
    short: dict[str, str] = {}
    uses = Counter(name for group in groups for name in group)
    taken: list[set[str]] = [set() for _ in groups]
    for name in sorted(own, key=lambda name: (-uses[name], name)):
        around = [used for group, used in zip(groups, taken, strict=True) if name in group]
        short[name] = next(token for token in tokens if not any(token in used for used in around))
        for used in around:
            used.add(short[name])
    return short


def rename(program: Program, short: dict[str, str]) -> None:
    for node in {node for tree in program.trees.values() for node in ast.walk(tree)}:
        if isinstance(node, (ast.Global, ast.Nonlocal)):
            node.names = [short.get(name, name) for name in node.names]
        for field in ("id", "attr", "arg", "name"):
            if getattr(node, field, None) in short:
                setattr(node, field, short[getattr(node, field)])


def _attributes(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(value=ast.Name(id="self"), attr=name):
                yield name
            case ast.ClassDef(body=body):
                yield from assigned(body)


def _base_names(node: ast.ClassDef) -> Iterable[str]:
    return (name for base in node.bases for name in _identifiers(base))


def lengthen_rare_texts(program: Program) -> None:
    """So that mpy-cross makes objects of them, which go when their module does. `restore_texts` undoes it."""
    trees = list(program.trees.values())
    users = Counter(text for tree in trees for text in {node.value for node in _texts(tree)})
    named = {name for tree in trees for name in _identifiers(tree)} | _FOREIGN
    # The cycle's keys are found sooner as names.
    lasting = (str(node.value) for tree in trees[: program.lasting] for node in _texts(tree))
    named.update(text for text in lasting if text.isidentifier())
    for tree in trees:
        formats = (node for node in ast.walk(tree) if isinstance(node, ast.JoinedStr))
        pieces = {piece for node in formats for piece in _texts(node)}  # they become one text
        for node in _texts(tree):
            text = str(node.value)
            is_rare = users[text] < _FEW and text not in named and node not in pieces
            if 1 < len(text.encode()) <= _LONGEST_NAME and is_rare:
                node.value = text + _PADDING


def restore_texts(module: bytes) -> bytes:
    while (end := module.find(_PADDING.encode() + b"\0")) >= 0:
        length = next(
            length
            for length in range(_LONGEST_NAME + 1)
            if module[end - length - 2 : end - length] == bytes((_TEXT, length + len(_PADDING)))
        )
        start = end - length
        module = module[: start - 1] + bytes((length,)) + module[start:end] + module[end + len(_PADDING) :]
    return module


def in_order_of_search(
    urgent: Iterable[bytes], often_loaded: Iterable[bytes], modules: Iterable[bytes]
) -> list[str]:
    """All names, with the most wanted early in MicroPython's newest table, where its search begins."""
    wanted = Counter(name for module in often_loaded for name, _, _ in table(module))
    first = {name for module in urgent for name, _, _ in table(module)}
    every = {name for module in modules for name, _, _ in table(module)}
    ranked = sorted(every, key=lambda name: (name in first, wanted[name], name))
    return ranked[:_IN_OLDER_TABLES] + ranked[_IN_OLDER_TABLES:][::-1]


def with_names(module: bytes, names: Iterable[str]) -> bytes:
    """Loading the result makes MicroPython learn these names too."""
    count, objects_at = _number(module, _HEADER)
    _, at = _number(module, objects_at)
    for _ in range(count):
        tag, at = _number(module, at)
        at += 0 if tag & 1 else tag // 2 + 1
    entries = [_entry(name) for name in names]
    head = module[:_HEADER] + _packed(count + len(entries))
    return head + module[objects_at:at] + b"".join(entries) + module[at:]


def without_stray_pointer(module: bytes) -> bytes:
    """With no constants, a module points at the end of its names. That must not be another object's start."""
    count, at = _number(module, _HEADER)
    fills_blocks = (count + 1) // 2 % 4 == 0  # two names a word, four words a block
    return with_names(module, ["load"] * 2) if fills_blocks and not _number(module, at)[0] else module


def _entry(name: str) -> bytes:
    return _packed(2 * len(name.encode())) + name.encode() + b"\0"


def table(module: bytes) -> Iterator[tuple[str, int, int]]:
    """Each name that is spelled out, with its entry's start and end. See "MicroPython .mpy files"."""
    count, at = _number(module, _HEADER)
    _, at = _number(module, at)
    for _ in range(count):
        start = at
        tag, at = _number(module, at)
        if not tag & 1:  # or else it is the number of a built-in name
            name, at = module[at : at + tag // 2], at + tag // 2 + 1
            yield name.decode(), start, at


def _packed(number: int, more: int = 0) -> bytes:
    """Seven bits a byte, the highest first."""
    return (_packed(number >> 7, 0x80) if number >> 7 else b"") + bytes((number & 0x7F | more,))


def _number(data: bytes, at: int) -> tuple[int, int]:
    """The reverse of `_packed`, and where it ends."""
    value = data[at] & 0x7F
    while data[at] & 0x80:
        at += 1
        value = value << 7 | data[at] & 0x7F
    return value, at + 1
