"""Resolves every reference from one module to another, so that a board can load and drop each by itself.

What the cycle and a Modbus reply can reach is gathered into one lasting module, the kernel: a module costs
a board as much as a few functions do. Everything else is asked of the loader at each use, so that nothing
holds on to it. A constant becomes its number.
"""

import ast
import functools
from collections.abc import Iterator
from dataclasses import dataclass

from flowcomp_tools.deploy import outlining
from flowcomp_tools.deploy.interface import ENTRY_POINTS, is_public
from flowcomp_tools.deploy.references import References, Target, assigned
from flowcomp_tools.deploy.stripping import stripped
from flowcomp_tools.errors import ToolError

KERNEL = "kernel"
# These go into the kernel, with all that they use but for what a function imports for itself.
_ROOTS = (
    "supervisor computer metering.meter metering.stream metering.densitometer metering.valve "
    "metering.inputs parameters.settings console.dialog "
    "modbus.server modbus.commands metrology.d1250 metrology.densitometer"
)
_OFTEN_CALLED = (
    "abs any bytearray bytes divmod int isinstance len list map max min object range str sum tuple type zip"
)
LOAD = "bytecode"  # the loader's `load`, which it makes a built-in; a .mpy has a number for this name
_EMPTY = "clear"  # what the loader calls as it drops a module


@dataclass(frozen=True)
class Program:
    trees: dict[str, ast.Module]  # by the module's name, in the order of their numbers
    lasting: int  # so many come first
    gathered: dict[str, list[ast.stmt]]  # the kernel's statements, by the module that they come from

    def needs(self) -> list[list[int]]:
        """For each module, all that running its top would load, the innermost first.

        The loader takes them in turn: a board's stack has no room for a long chain of imports.
        """
        direct = [sorted(set(_asked_for_at_top(tree))) for tree in self.trees.values()]

        @functools.cache
        def chain(number: int) -> list[int]:
            return list(dict.fromkeys(each for other in direct[number] for each in (*chain(other), other)))

        return [chain(number) for number in range(len(direct))]

    def objects(self) -> list[int]:
        """For each module, about how many objects running its top makes."""
        return [sum(1 for _ in _calls_at_top(tree)) for tree in self.trees.values()]


def _calls_at_top(node: ast.AST) -> Iterator[ast.Call]:
    if isinstance(node, ast.Call):
        yield node
    for child in node.decorator_list if isinstance(node, ast.FunctionDef) else ast.iter_child_nodes(node):
        yield from _calls_at_top(child)


def _asked_for_at_top(tree: ast.Module) -> Iterator[int]:
    for call in _calls_at_top(tree):
        match call:
            case ast.Call(func=ast.Name(id=name), args=[ast.Constant(value=int(number))]) if name == LOAD:
                yield number


def module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def link(texts: dict[str, str]) -> Program:
    """`texts` are sources by the module's name."""
    trees = {name: tree for module, text in texts.items() for name, tree in stripped(module, text).items()}
    return _Linker(dict(sorted(trees.items()))).program()


def _loaded(tree: ast.AST) -> set[str]:
    return {
        node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
    }


def _without_unused_imports(statements: list[ast.stmt]) -> list[ast.stmt]:
    used = _loaded(ast.Module(statements, []))
    kept: list[ast.stmt] = []
    for node in statements:
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            names = [alias for alias in node.names if (alias.asname or alias.name) in used]
            used -= {alias.asname or alias.name for alias in names}
            if names:
                kept.append(
                    ast.Import(names)
                    if isinstance(node, ast.Import)
                    else ast.ImportFrom(node.module, names, 0)
                )
        elif not isinstance(node, ast.Pass):
            kept.append(node)
    return kept


def _own_built_ins(kernel: list[ast.stmt]) -> list[ast.stmt]:
    """A built-in is looked for among a module's own names first, which is slow where those are many."""
    used = _loaded(ast.Module(kernel, []))
    return ast.parse("\n".join(f"{name} = {name}" for name in _OFTEN_CALLED.split() if name in used)).body


class _Linker:
    def __init__(self, trees: dict[str, ast.Module]) -> None:
        self._trees = trees
        self._references = References(trees)
        self._constants: dict[Target, int] = {}
        self._exported: dict[str, list[str]] = {}
        self._definitions: dict[Target, ast.stmt] = {}
        for name, tree in trees.items():
            tree.body = [node for node in tree.body if not self._take_note(name, node)]
        # As whole modules.
        self._lasting = [name for name in trees if not name.startswith("flowcomp.")]
        self._kernel: dict[ast.stmt, str] = {}  # with their modules; what each needs comes before it
        self._gather()
        self._outline()
        order = [KERNEL, *self._lasting, *(name for name in trees if self._has_a_remainder(name))]
        self._numbers = {name: number for number, name in enumerate(order)}

    def _take_note(self, module: str, node: ast.stmt) -> bool:
        """Whether that was all there is to the statement."""
        match node:
            case ast.Assign(targets=[ast.Name(id="__all__")]):
                self._exported[module] = list(ast.literal_eval(node.value))
                return True
            case ast.Assign(
                targets=[ast.Name(id=name)], value=ast.Call(func=ast.Name(id="const"), args=[value])
            ):
                known = {
                    other: number for (owner, other), number in self._constants.items() if owner == module
                }
                self._constants[module, name] = eval(ast.unparse(value), {}, known)  # type: ignore[arg-type]
                return True
        self._definitions.update({(module, name): node for name in assigned([node])})
        return False

    def _uses(self, module: str, node: ast.stmt) -> list[Target]:
        found: list[Target] = []
        self._references.walk(
            module, node, lambda target, is_local, _: None if is_local else found.append(target)
        )
        return found

    def _gather(self) -> None:
        seen: set[ast.stmt] = set()

        def add(target: Target) -> None:
            module, node = target[0], self._definitions.get(target)
            if target[1] is None and module not in self._lasting:  # it is used as an object
                self._lasting.append(module)
            elif node and node not in seen and module not in self._lasting:
                seen.add(node)
                self._kernel[node] = module
                for other in self._uses(module, node):
                    add(other)

        for target in self._definitions:
            if target[0].removeprefix("flowcomp.") in _ROOTS.split():
                add(target)
        for module in self._lasting:
            for node in self._trees[module].body:
                for target in self._uses(module, node):
                    add(target)

    def _outline(self) -> None:
        def uses(owner: ast.stmt, method: ast.stmt) -> list[ast.stmt]:
            targets = self._uses(self._kernel[owner], method)
            return [self._definitions[target] for target in targets if target in self._definitions]

        for owner, method in outlining.cold_methods(self._kernel, uses):
            target, function = outlining.move_out(owner, method, self._kernel[owner])
            self._trees[target[0]].body.append(function)
            self._definitions[target] = function

    def _has_a_remainder(self, module: str) -> bool:
        """Whether there is anything to load beside the lasting code. An import needs every package."""
        left = (node for (owner, _), node in self._definitions.items() if owner == module)
        is_package = any(other.startswith(module + ".") for other in self._trees)
        is_needed = is_package or is_public(module) or any(node not in self._kernel for node in left)
        return module not in self._lasting and (is_needed or bool(self._offered(module)))

    def _in_order(self) -> list[str]:
        """Each module after those that it imports."""
        order: dict[str, None] = {}

        def add(module: str) -> None:
            if module not in order:
                for other, _ in self._references.imported[module].values():
                    add(other)
                order[module] = None

        for module in sorted(set(self._kernel.values())):
            add(module)
        return list(order)

    def _home(self, target: Target) -> tuple[str, str | None]:
        """The module that has it on the board, and its name there."""
        node = self._definitions.get(target)
        if node not in self._kernel:
            return target
        module, name = target
        namesakes = [
            each for each, other in self._definitions.items() if each[1] == name and other in self._kernel
        ]
        if isinstance(node, ast.ClassDef) and len(namesakes) == 1:
            return KERNEL, name
        return KERNEL, f"{name}_of_{module.replace('.', '_')}"

    def _resolved(self, module: str, node: ast.stmt, home: str, bindings: dict[str, str]) -> ast.stmt:
        lasts = home == KERNEL or home in self._lasting

        def source(target: Target, is_local: bool, in_function: bool) -> str:
            if target in self._constants:
                return str(self._constants[target])
            owner, name = self._home(target)
            if owner == home and name and (lasts or not in_function):
                return name
            reference = f"{LOAD}({self._numbers[owner]})" + (f".{name}" if name else "")
            is_bound = owner == KERNEL or (owner in self._lasting and home != KERNEL and not is_local)
            if not (is_bound and name) or (is_local and home in self._lasting):
                return reference
            bound = name if owner == KERNEL else f"{name}_of_{owner.replace('.', '_')}"
            bindings[bound] = reference
            return bound

        return self._references.walk(module, node, source, drop_imports=True)

    def program(self) -> Program:
        gathered: dict[str, list[ast.stmt]] = {}
        for module in self._in_order():
            nodes = [node for node in self._trees[module].body if node in self._kernel]
            foreign = [node for node in self._trees[module].body if self._is_foreign_import(node)]
            resolved = [self._renamed(module, self._resolved(module, node, KERNEL, {})) for node in nodes]
            gathered[module] = foreign + resolved
        bodies = {KERNEL: [node for nodes in gathered.values() for node in nodes]}
        bodies[KERNEL][:0] = _own_built_ins(bodies[KERNEL])
        bodies.update({name: self._remainder(name) for name in self._numbers if name != KERNEL})
        trees = {}
        for name, body in bodies.items():
            trees[name] = ast.Module(_without_unused_imports(body), [])
            _require_droppable(name, trees[name], name in self._lasting)
        return Program(trees, 1 + len(self._lasting), gathered)

    def _is_foreign_import(self, node: ast.stmt) -> bool:
        return isinstance(node, (ast.Import, ast.ImportFrom)) and not any(self._references.imports([node]))

    def _renamed(self, module: str, node: ast.stmt) -> ast.stmt:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            node.name = self._home((module, node.name))[1] or ""
        for target in node.targets if isinstance(node, ast.Assign) else ():
            for each in ast.walk(target):
                if isinstance(each, ast.Name):
                    each.id = self._home((module, each.id))[1] or ""
        return node

    def _remainder(self, module: str) -> list[ast.stmt]:
        """What the kernel has not taken, and the names by which others may still ask for the rest."""
        bindings: dict[str, str] = {}
        nodes = [node for node in self._trees[module].body if node not in self._kernel]
        body = [self._resolved(module, node, module, bindings) for node in nodes]
        own = sorted(set(assigned(nodes)))
        if own and module not in self._lasting:
            # A function that is still running then holds on to none of its neighbours.
            body += ast.parse(f"def {_EMPTY}():\n global {', '.join(own)}\n del {', '.join(own)}").body
        for name in self._offered(module):
            target = self._references.origin((module, name))
            owner, there = self._home(target)
            if target in self._constants:
                bindings[name] = str(self._constants[target])
            elif owner != module:
                bindings[name] = f"{LOAD}({self._numbers[owner]}).{there}"
        return ast.parse("\n".join(f"{name} = {value}" for name, value in bindings.items())).body + body

    def _offered(self, module: str) -> list[str]:
        own = [name or "" for owner, name in (*self._definitions, *self._constants) if owner == module]
        if is_public(module):
            return [name for name in own if not name.startswith("_")] + self._exported.get(module, [])
        return [name for name in own if name in ENTRY_POINTS]


def _require_droppable(name: str, tree: ast.Module, is_lasting: bool) -> None:
    """A module that is not lasting may be loaded a second time while objects of the first are alive."""
    if is_lasting:
        return
    own = set() if name == KERNEL else {node.name for node in tree.body if isinstance(node, ast.ClassDef)}
    checked = [node for node in tree.body if getattr(node, "name", "") != _EMPTY]
    for node in ast.walk(ast.Module(checked, [])):
        match node:
            case ast.Global():
                raise ToolError(f"{name} may move or leave the RAM, and cannot keep state in a global.")
            case ast.Call(func=ast.Name(id="isinstance"), args=[_, kind]) | ast.ExceptHandler(type=kind) if (
                kind and _loaded(kind) & (own | {LOAD})
            ):
                raise ToolError(f"{name} tests for a class that may leave the RAM and come back as another.")
