"""The bundle, as zlib and the loader on real MicroPython read it."""

import ast
import hashlib
import random
import struct
import zlib

import pytest

from flowcomp_tools.deploy import deflate, linking, urgency
from flowcomp_tools.deploy.bundle import Code, pack
from flowcomp_tools.deploy.interface import is_public
from flowcomp_tools.deploy.release import BUNDLE, MAIN, build, compile_module, compiled, sources
from flowcomp_tools.deploy.stripping import stripped
from flowcomp_tools.deploy.targets import ESP32, PICO, TARGETS
from flowcomp_tools.errors import ToolError
from host_tests.support.emulator import compiled_firmware
from host_tests.support.unix_board import on_micropython

# What a Pico can spare beside full archives and tank tables; docs/storage.md.
MOST_BLOCKS = 71
BLOCK_BYTES = 4096 - 8  # littlefs keeps two pointers in a block, on average
WORDS = " ".join(f"слово{n % 7} word{n % 11}" for n in range(200))
SAMPLE = {
    MAIN: "# start\n",
    "flowcomp/__init__.py": "",
    "flowcomp/metrology/__init__.py": "",
    "flowcomp/metrology/words.py": f"WORDS = {WORDS!r}\n",
    "flowcomp_boards/__init__.py": "",
}


@pytest.fixture(scope="module")
def sample():
    loader = "flowcomp_boards/bundle.py"
    return build(PICO, SAMPLE | {loader: sources(PICO)[loader]}).files


@pytest.mark.parametrize("target", TARGETS.values(), ids=TARGETS)
def test_mpy_cross_compiles_every_device_file(target):
    texts = sources(target)
    assert {MAIN, "flowcomp/computer.py", f"flowcomp_boards/{target.name}/start.py"} <= set(texts)
    for path, text in texts.items():
        assert compile_module(path, text, target.architecture).startswith(b"M\x06")


def test_a_board_gets_neither_the_simulator_nor_the_other_board():
    assert not [path for path in sources(ESP32) if "/virtual/" in path or "/pico/" in path]


def test_a_syntax_error_names_its_file():
    with pytest.raises(ToolError, match=r"flowcomp/wrong\.py.*line 2.*SyntaxError"):
        compile_module("flowcomp/wrong.py", "a = 1\nb = [*a, *a]\n", PICO.architecture)


def test_the_code_leaves_room_for_the_archives():
    assert sum(-(-len(file) // BLOCK_BYTES) for file in compiled_firmware().values()) <= MOST_BLOCKS


def test_the_whole_core_imports_from_the_bundle_and_gives_the_files_checksum(tmp_path):
    probe = "from flowcomp.identity import code_digest\ndef show():\n print((yield from code_digest()).hex())"
    files = compiled_firmware(changed={"flowcomp_boards/probe_start.py": probe})
    bundled = compiled(PICO, sources(PICO)).modules
    modules = [name.removesuffix(".__init__") for name in bundled if name.startswith("flowcomp.")]
    written = [linking.module_name(path) for path in sources(PICO) if path.startswith("flowcomp/")]
    assert set(filter(is_public, written)) <= set(modules)
    code = f"""
flowcomp_bundle.check()
flowcomp_bundle.mount("/main.py")
for name in {modules}:
    __import__(name)
from flowcomp_boards.probe_start import show
print(len(list(show())))
"""
    checksum, steps = on_micropython(files, code, tmp_path).split("\n", 1)
    assert checksum == hashlib.sha256(files[MAIN] + files[BUNDLE]).hexdigest(), steps
    assert int(steps) > len(files[BUNDLE]) // 2048


def test_public_functions_take_their_arguments_by_name_on_a_board(tmp_path):
    code = """
flowcomp_bundle.mount("/main.py")
from flowcomp.fixed import Fixed
from flowcomp.metrology import reduction
from flowcomp.metrology.mass import mass_at_base
result = reduction.reduce(Fixed("715.4"), Fixed(25), Fixed(0), given="base", method="d1250")
flowcomp_bundle.release()
print(result.ctpl.text(5), mass_at_base(result.liquid, Fixed(150), Fixed(25), Fixed(0), "15").mass_kg)
"""
    assert on_micropython(compiled_firmware(), code, tmp_path) == "0.98705 105920\n"  # МИ 3241, А.2


def test_every_module_and_message_loads_in_a_heap_without_a_large_gap(tmp_path):
    """Gaps of about 1.2 KB, though tables here are twice as wide as on a board."""
    code = compiled(PICO, sources(PICO))
    script = f"""
import gc
flowcomp_bundle.mount("/main.py")
flowcomp_bundle.named("names")
for name in {[name for name in list(code.modules)[: code.lasting] if "_boards" not in name]}:
    flowcomp_bundle.named(name)
gc.collect()
kept, count = [None] * 4000, 0
try:
    while True:
        kept[count] = (count,) * 14  # 128 bytes in one piece
        count += 1
except MemoryError:
    for at in range(count):
        if at % 10:
            kept[at] = None
gc.collect()
try:
    bytearray(2600)
except MemoryError:
    print("no large gap")
for number in range({code.lasting}, {len(code.modules) - 1}):
    flowcomp_bundle.load(number)
    flowcomp_bundle.message(number % 8 * 64, True)
print("loaded")
"""
    assert on_micropython(compiled_firmware(), script, tmp_path, "520k") == "no large gap\nloaded\n"


def test_a_load_that_is_cut_short_is_tried_again(sample, tmp_path):
    code = """
flowcomp_bundle.mount("/main.py")
def failing(self, into, read=flowcomp_bundle._Record.readinto):
    flowcomp_bundle._Record.readinto = read
    read(self, into)
    raise MemoryError
flowcomp_bundle._Record.readinto = failing
print(flowcomp_bundle.named("flowcomp.metrology.words").WORDS)
assert flowcomp_bundle._Record.readinto is not failing
"""
    assert on_micropython(sample, code, tmp_path) == WORDS + "\n"


def test_a_deflated_module_comes_back_and_an_absent_one_does_not(sample, tmp_path):
    assert WORDS.encode() not in sample[BUNDLE]
    code = """
flowcomp_bundle.mount("/main.py")
from flowcomp.metrology.words import WORDS
print("WORDS =", "'" + WORDS + "'")
import flowcomp.absent
"""
    said = on_micropython(sample, code, tmp_path)
    assert said.startswith(SAMPLE["flowcomp/metrology/words.py"])
    assert "no module named 'flowcomp.absent'" in said


def test_every_message_comes_back_from_its_page_in_both_languages(tmp_path):
    pages = compiled(PICO, sources(PICO)).pages
    code = f"""
flowcomp_bundle.mount("/main.py")
for page, count in enumerate({[page.count(0) for page in pages]}):
    for place in range(count):
        print(flowcomp_bundle.message(64 * (page // 2) + place, page % 2).encode().hex())
"""
    said = on_micropython(compiled_firmware(), code, tmp_path)
    found = [bytes.fromhex(line).decode() for line in said.split("\n")[:-1]]
    written = {
        node.value
        for path, text in sources(PICO).items()
        for tree in stripped(linking.module_name(path), text).values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant)
    }
    assert set(found) <= written
    stored = [(number % 2, text) for number, page in enumerate(pages) for text in page.split(b"\0")[:-1]]
    for text, (russian, on_page) in zip(found, stored, strict=True):
        assert on_page == b"".join(char.encode()[russian and "А" <= char <= "я" :] for char in text)
    assert len(found) > 1000
    assert any("м³" in text for text in found) and any("ё" in text for text in found)


def test_plain_and_deflated_records_are_read_in_any_order(tmp_path):
    code = compiled(PICO, sources(PICO))
    assert set(urgency.PRINTING) < set(urgency.MODULES) <= set(code.modules)
    assert all(code.modules[name] in compiled_firmware()[BUNDLE] for name in urgency.MODULES)
    numbers = random.Random(1).choices(range(code.lasting, len(code.modules) - 1), k=400)
    script = f"""
flowcomp_bundle.mount("/main.py")
first = flowcomp_bundle.message(0, True), flowcomp_bundle.message(64 * 20, True)
for number in {numbers}:
    flowcomp_bundle.load(number)
    assert flowcomp_bundle.message(64 * 20 * (number % 2), True) == first[number % 2]
    flowcomp_bundle.release()
print("loaded")
"""
    assert on_micropython(compiled_firmware(), script, tmp_path) == "loaded\n"


def test_a_stage_of_a_ticket_drives_out_earlier_code_and_other_modules_do_not(tmp_path):
    assert set(urgency.PASSING) < set(urgency.MODULES)
    script = """
flowcomp_bundle.mount("/main.py")
for last in ("metering.printing", "metering.ticketing"):
    flowcomp_bundle.release()
    for name in ("console.commands.lab", "metering.changes", "console.catalog", last):
        flowcomp_bundle.named("flowcomp." + name)
    print(flowcomp_bundle.number_of("flowcomp.console.commands.lab") in flowcomp_bundle._recent)
"""
    assert on_micropython(compiled_firmware(), script, tmp_path) == "True\nFalse\n"


@pytest.mark.parametrize(
    ("text", "built"),
    [("-0.050", "Fixed.from_scaled(-50, 3)"), ("12.5", "Fixed.from_scaled(125, 1)"), ("7", "Fixed('7')")],
)
def test_a_numbers_text_is_read_by_the_build(text, built):
    assert ast.unparse(stripped("a", f"Fixed({text!r})")["a"]) == built


def test_another_releases_main_py_is_refused(sample, tmp_path):
    said = on_micropython(sample | {MAIN: b"# other\n"}, 'flowcomp_bundle.mount("/main.py")', tmp_path)
    assert "different releases" in said


def test_a_bundle_that_is_cut_short_is_refused(sample, tmp_path):
    said = on_micropython(
        sample | {BUNDLE: sample[BUNDLE][:-1]}, 'flowcomp_bundle.mount("/main.py")', tmp_path
    )
    assert "cut short" in said


def test_a_flipped_byte_is_always_found_and_never_changes_a_module(sample, tmp_path):
    code = f"""
import io
good = open(flowcomp_bundle.PATH, "rb").read()
def words():
    flowcomp_bundle._left = 0
    flowcomp_bundle._recent.clear()
    flowcomp_bundle.mount("/main.py")
    return flowcomp_bundle.named("flowcomp.metrology.words").WORDS
flowcomp_bundle.vfs = type("Mounted", (), {{"mount": lambda *_: None}}) if words() else None
right, unnoticed, changed = words(), 0, 0
for at in range(len(good)):
    flipped = good[:at] + bytes([good[at] ^ 0x10]) + good[at + 1:]
    flowcomp_bundle.open = lambda path, mode: open(path, mode) if "main" in path else io.BytesIO(flipped)
    try:
        flowcomp_bundle.check()
        unnoticed += 1
    except OSError:
        pass
    try:
        changed += words() != right
    except Exception:
        pass
print(at + 1 == {len(sample[BUNDLE])}, unnoticed, changed)
"""
    assert on_micropython(sample, code, tmp_path) == "True 0 0\n"


def test_line_endings_and_the_order_of_files_do_not_change_the_bundle(sample):
    texts = SAMPLE | {"flowcomp_boards/bundle.py": sources(PICO)["flowcomp_boards/bundle.py"]}
    windows = {path: texts[path].replace("\n", "\r\n") for path in reversed(texts)} | {MAIN: texts[MAIN]}
    assert build(PICO, windows).files == sample


def test_the_format_and_the_encoder_give_the_same_bytes_everywhere():
    """Recorded from this code, to show any change: the bytes decide a release's checksum."""
    modules = {
        f"a/{n}.mpy": b"M" + SAMPLE["flowcomp/metrology/words.py"].encode()[n * 100 :] for n in range(3)
    }
    digest = hashlib.sha256(pack(b"loader", Code(modules, 1, [[], [0], []], [64] * 3, [b"page"]), b"main"))
    assert digest.hexdigest()[:16] == "5aed2d6ee1b2fad9"


def test_names_with_one_crc_are_refused():
    assert zlib.crc32(b"plumless") == zlib.crc32(b"buckeroo")
    with pytest.raises(ToolError, match="Rename"):
        pack(b"", Code({"plumless": b"M", "buckeroo": b"M"}, 0, [[], []], [1, 1], []), b"")


def skewed():
    """Counts that grow as Fibonacci's numbers ask for codes longer than deflate allows."""
    counts = [1, 1]
    while len(counts) < 20:
        counts.append(counts[-1] + counts[-2])
    return [number for number, count in enumerate(counts) for _ in range(count)]


def test_a_code_is_complete_and_within_its_limit():
    lengths = [len(bits) for bits in deflate._huffman(skewed(), 15).values()]
    assert max(lengths) <= 15
    assert sum(2 ** (15 - length) for length in lengths) == 2**15


@pytest.mark.parametrize("seed", range(12))
def test_zlib_inflates_what_is_deflated(seed):
    chance = random.Random(seed)
    words = [chance.randbytes(chance.choice([1, 2, 3, 9, 300])) for _ in range(2**seed % 500)]
    text = b"".join(chance.choices(words, k=seed**2))
    inflater = zlib.decompressobj(-10)
    stream = 2 * deflate.compress(text, 1024) + b"\1" + struct.pack("<HH", 0, 0xFFFF)  # an empty last block
    # A byte at a time, or zlib would look further back than its window.
    inflated = b""
    while not inflater.eof:
        inflated += inflater.decompress(inflater.unconsumed_tail or stream, 1)
        stream = b""
    assert inflated == 2 * (text + b"\0")
