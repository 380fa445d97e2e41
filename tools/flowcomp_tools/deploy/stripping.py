"""Takes out what is there for readers and the type checker, and does what is to be precomputed."""

import ast
import importlib
import re


def stripped(module: str, text: str) -> dict[str, ast.Module]:
    """The module; and one for each case of a precomputed function, so that only the wanted one is loaded."""
    stripper = _Stripper(module)
    return {module: stripper.visit(ast.parse(text))} | stripper.results


class _Stripper(ast.NodeTransformer):
    def __init__(self, module: str) -> None:
        self._module = module
        self.results: dict[str, ast.Module] = {}

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        if getattr(node, "body", None) == [] and not isinstance(node, ast.Module):
            node.body = [ast.Pass()]  # type: ignore[attr-defined]
        return node

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if ast.unparse(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Assert(self, node: ast.Assert) -> None:
        return None

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:  # reading a number's text takes a board a millisecond
            case ast.Call(func=ast.Name(id="Fixed"), args=[ast.Constant(value=str(text))]):
                if re.fullmatch(r"-?\d{1,9}\.\d{1,9}", text):
                    whole, fraction = text.split(".")
                    return ast.parse(
                        f"Fixed.from_scaled({int(whole + fraction)}, {len(fraction)})", mode="eval"
                    ).body
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.arg:
        return ast.arg(node.arg)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.value:
            return ast.Assign([node.target], node.value, lineno=0)
        return ast.AnnAssign(node.target, ast.Constant(0), None, node.simple)  # it declares the name

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST | None:
        node.returns = None
        self.generic_visit(node)
        if [ast.unparse(each) for each in node.body] == ["raise NotImplementedError"]:
            return ast.AnnAssign(ast.Name(node.name, ast.Store()), ast.Constant(0), None, 1)
        match node.decorator_list:
            case [ast.Call(func=ast.Name(id="precomputed"), args=cases)]:
                node.decorator_list, node.body = [], ast.parse(self._precomputed(node, cases)).body
        return node

    def _precomputed(self, node: ast.FunctionDef, cases: list[ast.expr]) -> str:
        """The function's new body."""
        namespace = vars(importlib.import_module(self._module))
        function = namespace[node.name]
        if not cases:
            return f"return {function()!r}"
        lines = []
        for number, case in enumerate(eval(ast.unparse(ast.List(cases)), dict(namespace))):
            name = f"{self._module}_{node.name}{number}"
            self.results[name] = ast.parse(f"RESULT = {function(case)!r}")
            lines += [f"from {name} import RESULT as case{number}"]
            lines += [f"if {node.args.args[0].arg} == {case!r}: return case{number}"]
        return "\n".join([*lines, "raise KeyError"])
