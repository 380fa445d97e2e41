"""Finds what a statement uses of the program's modules, through the imports and the scopes."""

import ast
import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence

from flowcomp_tools.errors import ToolError

Target = tuple[str, str | None]  # a module, and a name at its top or None for the module itself
# Is told the target, whether a function imports it for itself, and whether it is used inside a function.
# May give source to stand in its place.
Visit = Callable[[Target, bool, bool], str | None]

_SCOPES = (
    ast.FunctionDef,
    ast.Lambda,
    ast.ClassDef,
    ast.ListComp,
    ast.SetComp,
    ast.DictComp,
    ast.GeneratorExp,
)


def _in_scope(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """These and the nodes in them, but not those of inner scopes."""
    for node in nodes:
        yield node
        if not isinstance(node, _SCOPES):
            yield from _in_scope(ast.iter_child_nodes(node))


def assigned(nodes: Iterable[ast.AST]) -> Iterator[str]:
    for node in _in_scope(nodes):
        match node:
            case ast.Name(id=name, ctx=ast.Store()) | ast.arg(arg=name) | ast.ExceptHandler(name=str(name)):
                yield name
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                yield name


class References:
    def __init__(self, trees: dict[str, ast.Module]) -> None:
        self._trees = trees
        self.imported = {name: self.bound_once(tree.body) for name, tree in trees.items()}
        self._defined = {name: set(assigned(tree.body)) for name, tree in trees.items()}

    def imports(self, nodes: Iterable[ast.AST]) -> Iterator[tuple[str, Target]]:
        """The names that these statements bind to the program's own modules and their members."""
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module in self._trees:
                for alias in node.names:
                    inner = f"{node.module}.{alias.name}"
                    target = (inner, None) if inner in self._trees else (node.module, alias.name)
                    yield alias.asname or alias.name, target

    def bound_once(self, scope: Sequence[ast.AST]) -> dict[str, Target]:
        """The scope's imports. Each use of such a name is replaced, so it must have one meaning."""
        found: dict[str, Target] = {}
        variables = set(assigned(scope))
        for name, target in self.imports(_in_scope(scope)):
            if found.setdefault(name, target) != target or name in variables:
                raise ToolError(f"{name} of {target[0]} is bound to something else too.")
        return found

    def origin(self, target: Target) -> Target:
        """Where it is defined, if it has only been imported there."""
        further = self.imported[target[0]].get(target[1] or "")
        return self.origin(further) if further else target

    def walk(self, module: str, statement: ast.stmt, visit: Visit, drop_imports: bool = False) -> ast.stmt:
        top = {name: (module, name) for name in self._defined[module]}
        walker = _Walker(self, {**self.imported[module], **top}, visit, drop_imports)
        return walker.visit(statement)  # type: ignore[no-any-return]


class _Walker(ast.NodeTransformer):
    def __init__(self, references: References, top: dict[str, Target], visit: Visit, drop: bool) -> None:
        self._references = references
        self._scopes: list[dict[str, Target | None]] = [dict(top)]  # None: a variable
        self._visit = visit
        self._drop = drop
        self._in_function = False

    def generic_visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, (ast.FunctionDef, ast.Lambda)):
            node.args = self.visit(node.args)  # the defaults
            if isinstance(node, ast.Lambda):
                with self._scope_of(node):
                    node.body = self.visit(node.body)
            else:
                node.decorator_list = list(map(self.visit, node.decorator_list))
                with self._scope_of(node):
                    node.body = list(map(self.visit, node.body))
        elif isinstance(node, (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)):
            first = node.generators[0]
            source, first.iter = self.visit(first.iter), ast.Constant(None)
            with self._scope_of(node):
                super().generic_visit(node)
            first.iter = source
        else:  # a class too: its methods do not see its names
            super().generic_visit(node)
        return node

    @contextlib.contextmanager
    def _scope_of(self, node: ast.AST) -> Iterator[None]:
        inner = list(_in_scope(ast.iter_child_nodes(node)))
        shared = {name for each in inner if isinstance(each, ast.Global) for name in each.names}
        variables = dict.fromkeys(set(assigned(ast.iter_child_nodes(node))) - shared)
        self._scopes.append(variables | self._references.bound_once(list(ast.iter_child_nodes(node))))
        outside = self._in_function
        self._in_function |= isinstance(node, (ast.FunctionDef, ast.Lambda))
        yield
        self._in_function = outside
        self._scopes.pop()

    def _find(self, node: ast.expr) -> tuple[Target, bool] | None:
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
            for scope in reversed(self._scopes):
                if node.id in scope:
                    target = scope[node.id]
                    return target and (self._references.origin(target), scope is not self._scopes[0])
        return None

    def _replaced(self, node: ast.expr, target: Target, is_local: bool) -> ast.expr:
        source = self._visit(target, is_local, self._in_function)
        return ast.parse(source, mode="eval").body if source else node

    def visit_Name(self, node: ast.Name) -> ast.expr:
        found = self._find(node)
        return self._replaced(node, *found) if found else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        found = self._find(node.value)
        if found and found[0][1] is None and isinstance(node.ctx, ast.Load):
            return self._replaced(node, self._references.origin((found[0][0], node.attr)), found[1])
        return self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        return ast.Pass() if self._drop and any(self._references.imports([node])) else node
