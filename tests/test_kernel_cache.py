"""Kernels run the same whether they are compiled now or loaded from the cache."""

import ast
import os
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest

from uniqcover.base import sources
from uniqcover.stream.data import llvm_bits, plain_bits

SCRIPT = """
import numpy as np
from uniqcover.stream.data import sets
sums = sets.row_sums(np.array([0, 2, 3]), np.array([1.5, 2.0, 4.0])).tolist()
print(sums, len(sets._sum_rows.dispatcher.stats.cache_hits))
"""


def test_an_empty_cache_is_filled_and_then_used(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    outputs = [subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment, text=True) for _ in range(2)]
    assert outputs == ["[3.5, 4.0] 0\n", "[3.5, 4.0] 1\n"]


def kernel_run(folder, script=SCRIPT):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)


def zero_a_block(content):
    """The pickle around the machine code still loads."""
    start = len(content) // 4
    return content[:start] + bytes(512) + content[start + 512 :]


@pytest.mark.parametrize(("ending", "damage"), [("nbi", lambda _: b""), ("nbc", lambda _: b""), ("nbc", zero_a_block)])
def test_a_damaged_cache_is_filled_again(tmp_path, ending, damage):
    kernel_run(tmp_path)
    for file in tmp_path.rglob(f"*.{ending}"):
        file.write_bytes(damage(file.read_bytes()))
    assert [kernel_run(tmp_path) for _ in range(2)] == ["[3.5, 4.0] 0\n", "[3.5, 4.0] 1\n"]


def test_a_cache_that_cannot_grow_is_named_once_and_done_without(tmp_path):
    pytest.importorskip("resource")
    limited = """
import logging, resource, sys
resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))
logging.basicConfig(stream=sys.stdout, level="INFO")
"""
    output = kernel_run(tmp_path, limited + SCRIPT)
    assert output.count("Cannot save the compiled code") == 1
    assert output.endswith("[3.5, 4.0] 0\n")


STREAM = """
import numpy as np
from uniqcover.stream.data import bits, scanner
keys = np.zeros(1, np.uint64)
scanner.hash_cells(np.arange(80, dtype=np.uint8), np.array([3]), np.array([14]), np.uint64(1), keys)
print(keys, type(bits.ones).__name__ == "Kernel")
"""
LOSSES = {
    "a class": "import numba.core.ccallback, numba.core.caching as c; del c.FunctionCache",
    "a method": "import numba.core.caching as c; c.Cache._load_overload = None",
    "the events": "import numba.core.event as e; e.register = lambda k, x, r=e.register: r(k.removesuffix('pile'), x)",
    "the whole cache": "import numba, sys; sys.modules['uniqcover.base.kernel_cache'] = None",
    "an option": "import numba.core.cpu as c; del c._options_mixin.forceinline, c._options_mixin.no_cfunc_wrapper",
}


@pytest.mark.parametrize("loss", LOSSES)
def test_a_numba_without_one_of_its_internals_still_serves(tmp_path, loss):
    assert kernel_run(tmp_path, LOSSES[loss] + SCRIPT) == "[3.5, 4.0] 0\n"


def test_streams_do_without_intrinsics_that_no_longer_compile(tmp_path):
    keys, plain = kernel_run(tmp_path / "usual", STREAM).split()
    without = kernel_run(tmp_path / "broken", "import llvmlite.ir as ir; del ir.IRBuilder.cttz" + STREAM)
    assert (plain, without.split()) == ("False", [keys, "True"])


def test_the_plain_bit_functions_equal_the_intrinsics():
    def all_of(module):
        @numba.njit
        def call(text, at, byte, word):
            module.prefetch(text, np.uint64(at))
            flags = module.below(text, at, byte), module.signed_below(text, at, byte), module.equal(text, at, byte)
            return module.word_at(text, at), flags, module.lowest(word), module.ones(word)

        return call

    llvm_bits.check()
    fast, plain, rng = all_of(llvm_bits), all_of(plain_bits), np.random.default_rng(0)
    for word in [0, 2**63, 2**64 - 1, *(int(rng.integers(2**40)) << shift for shift in range(24))]:
        text = rng.integers(256, size=80, dtype=np.uint8)
        for byte in (0, 1, 32, 127, int(text[20])):
            arguments = text, int(rng.integers(16)), byte, np.uint64(word)
            assert plain(*arguments) == fast(*arguments)


def test_the_search_for_imports_misses_none():
    for file in (sources.ROOT / "uniqcover").rglob("*.py"):
        module = ".".join(file.relative_to(sources.ROOT).with_suffix("").parts).removesuffix(".__init__")
        found = sources._read(module)[1]
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                assert {alias.name for alias in node.names if alias.name.startswith("uniqcover")} <= found
            elif isinstance(node, ast.ImportFrom) and (node.level or node.module.startswith("uniqcover")):
                inner = [f"{node.module}.{alias.name}" for alias in node.names if sources._is_package(node.module)]
                assert {node.module, *inner} <= found, module


@pytest.mark.parametrize(("edited", "stale"), [("base/rounding", True), ("solver/params", True), ("cli/app", False)])
def test_a_digest_follows_every_file_that_a_kernel_can_reach(tmp_path, edited, stale):
    shutil.copytree(sources.ROOT / "uniqcover", tmp_path / "uniqcover", ignore=shutil.ignore_patterns("__pycache__"))
    with (tmp_path / "uniqcover" / f"{edited}.py").open("a") as file:
        file.write("# edited\n")
    module = "uniqcover.solver.bounds.subgradient"
    script = f"import runpy; print(runpy.run_path({str(tmp_path / 'uniqcover/base/sources.py')!r})"
    digest = kernel_run(tmp_path, f"{script}['sources_digest']({module!r}))").strip()
    assert (digest != sources.sources_digest(module)) == stale
