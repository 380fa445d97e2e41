import ast
import subprocess

import pytest

from flowcomp_tools.deploy import names
from flowcomp_tools.deploy.linking import KERNEL, Program
from flowcomp_tools.deploy.release import compile_module
from host_tests.run_micropython import interpreter

OWN = """
class Pump:
    def __init__(self, pressure):
        self.speed = pressure
    def started(self):
        return self.speed
def measure(volume):
    return Pump(volume).started()
"""
ALL = {"Pump", "speed", "started", "measure", "pressure", "volume", "self"}


def program(**texts):
    trees = {"flowcomp." + name: ast.parse(text) for name, text in texts.items()}
    return Program({KERNEL: ast.parse("")} | trees, 1, {})


def test_names_of_one_module_stay_distinct_and_those_of_another_reuse_them():
    short = names.short_names(program(own=OWN, other="def elsewhere(): pass"), "")
    assert set(short) == ALL | {"elsewhere"}
    assert len({short[name] for name in ALL}) == len(set(short.values())) == len(ALL)


def test_the_attributes_of_an_heir_differ_from_those_of_its_base():
    heir = "class Fast(bytecode(0).Pump):\n def hurry(self): self.extra = 1"
    short = names.short_names(program(own=OWN, other=heir), "")
    assert len({short[name] for name in ("speed", "started", "hurry", "extra")}) == 4


@pytest.mark.parametrize(
    ("other", "kept"),
    [
        ("measure(volume=1)", "volume"),
        ("getattr(pump, 'pump.started'.split('.')[1])", "started"),
        ("import gc\ngc.speed", "speed"),
    ],
)
def test_a_name_that_is_asked_for_by_its_spelling_is_kept(other, kept):
    assert ALL - set(names.short_names(program(own=OWN, other=other), "")) == {kept}


def test_a_public_module_keeps_what_it_offers():
    assert set(names.short_names(program(fixed=OWN), "")) == {"pressure", "volume", "self"}


def test_a_shortened_module_has_lost_the_names_and_computes_the_same(tmp_path):
    padding = "".join(f"n{number} = {number}\n" for number in range(200))  # counts of two bytes
    source = program(own=OWN + padding + "print(measure(4), n199, 'α β', ('a b', 'c'))")
    names.rename(source, names.short_names(source, ""))
    names.lengthen_rare_texts(source)
    module = names.restore_texts(
        compile_module("own.py", ast.unparse(source.trees["flowcomp.own"]), "armv6m")
    )
    assert not {"speed", "volume", "n199", "α β"} & {name for name, _, _ in names.table(module)}
    (tmp_path / "own.mpy").write_bytes(names.with_names(module, ["one", "x" * 100]))
    said = subprocess.check_output([interpreter(), "-c", "import own"], cwd=tmp_path)
    assert said.decode() == "4 199 α β ('a b', 'c')\n"


@pytest.mark.parametrize("count", range(1, 18))
def test_a_module_without_constants_has_names_that_do_not_fill_their_blocks(count):
    text = "".join(f"name{number} = 0\n" for number in range(count))
    module = names.without_stray_pointer(compile_module("own.py", text, "armv6m"))
    assert module[5] == 0  # constants
    assert -(-2 * module[4] // 4) * 4 % 16  # bytes of its names, in whole words
