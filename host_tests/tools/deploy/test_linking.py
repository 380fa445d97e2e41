import ast

import pytest

from flowcomp_tools.deploy.linking import KERNEL, link
from flowcomp_tools.errors import ToolError

PROGRAM = {
    "flowcomp.computer": "from flowcomp.cycle import step\ndef poll(): step()",
    "flowcomp.cycle": "from flowcomp.inner import turn\ndef step(): turn()\ndef idle(): pass",
    "flowcomp.inner": "def turn():\n from flowcomp.rare import work\n work()",
    "flowcomp.pack": "",
    "flowcomp.pack.bits": "A = const(1 << 2)\nB = const(-A)",
    "flowcomp.rare": "class Thing: pass\ndef work(): pass",
}


def linked(text):
    return ast.unparse(link(PROGRAM | {"flowcomp.user": text}).trees["flowcomp.user"])


def test_the_kernel_takes_what_the_computer_reaches_but_not_through_a_function_s_own_import():
    program = link(PROGRAM)
    wholly_taken = ("flowcomp.inner", "flowcomp.pack.bits")
    assert list(program.trees) == [KERNEL, *(name for name in PROGRAM if name not in wholly_taken)]
    assert program.lasting == 1
    defined = [node.name.partition("_of_")[0] for node in program.trees[KERNEL].body if hasattr(node, "name")]
    assert defined == ["turn", "step", "poll"]
    assert [node.name for node in program.trees["flowcomp.cycle"].body] == ["idle", "clear"]
    assert "bytecode(4).work()" in ast.unparse(program.trees[KERNEL])


def test_a_module_is_loaded_after_what_its_top_needs():
    texts = {"flowcomp.a": "from flowcomp.b import B\nA = B", "flowcomp.b": "from flowcomp.c import C\nB = C"}
    assert link(texts | {"flowcomp.c": "C = 1"}).needs() == [[], [3, 2], [3], []]


def test_constants_become_numbers_and_their_imports_go():
    text = linked("from flowcomp.pack import bits\nfrom flowcomp.pack.bits import B\nx = bits.A + B ** 2")
    assert "x = 4 + (-4) ** 2" in text
    assert "import" not in text


def test_the_kernel_is_bound_once_and_any_other_module_is_asked_for_at_each_use():
    text = linked("from flowcomp.cycle import step\nfrom flowcomp.rare import work\ndef f(): step(work())")
    assert "step_of_flowcomp_cycle = bytecode(0).step_of_flowcomp_cycle" in text
    assert "step_of_flowcomp_cycle(bytecode(4).work())" in text
    assert "work =" not in text


@pytest.mark.parametrize("use", ["def f(work): return work", "def f(): return [work for work in ()]"])
def test_a_variable_of_the_same_name_is_left_alone(use):
    assert "bytecode" not in linked("from flowcomp.rare import work\n" + use)


@pytest.mark.parametrize("other", ["from flowcomp.cycle import idle as work", "work = 1"])
def test_an_imported_name_with_two_meanings_is_refused(other):
    with pytest.raises(ToolError, match="bound to something else"):
        linked(f"def f(x):\n if x:\n  from flowcomp.rare import work\n else:\n  {other}\n return work")


def test_a_default_is_of_the_scope_around_its_function():
    assert "def f(work=bytecode(4).work):\n    return work" in linked(
        "from flowcomp.rare import work\ndef f(work=work): return work"
    )


@pytest.mark.parametrize(
    "text",
    [
        "def f():\n global count\n count = 1",
        "from flowcomp.rare import Thing\ndef f(x): return isinstance(x, Thing)",
        "class Own(Exception): pass\ntry: pass\nexcept Own: pass",
    ],
)
def test_what_would_not_survive_being_dropped_is_refused(text):
    with pytest.raises(ToolError, match="leave the RAM"):
        linked(text)


@pytest.mark.parametrize(("more", "stays"), [("", False), ("def make(): return Part(2)", True)])
def test_a_large_constructor_leaves_the_kernel_unless_the_kernel_calls_it(more, stays):
    body = "".join(f"  self.field{number} = size + {number}\n" for number in range(20))
    text = "class Part:\n def __init__(self, size=1):\n" + body + more
    kernel = ast.unparse(link({"flowcomp.computer": text}).trees[KERNEL])
    assert ("field19" in kernel, "Part_init(self, size)" in kernel) == (stays, not stays)
