"""``uniqcover warm-up`` reaches every kernel, and the second process that compiles never outlives its use."""

import os
import subprocess
import sys

import pytest

from uniqcover.base import jit, precompile
from uniqcover.cli import main

UNREACHED = """
import gc, importlib, pkgutil, uniqcover
from uniqcover.base.jit import Kernel
from uniqcover.warm_up import compile_everything
compile_everything(1)
for module in pkgutil.walk_packages(uniqcover.__path__, "uniqcover."):
    if b"base.jit import" in open(module.module_finder.find_spec(module.name).origin, "rb").read():
        importlib.import_module(module.name)
kernels = [each for each in gc.get_objects() if type(each) is Kernel]
called = {id(each.py_func.__globals__.get(name)) for each in kernels for name in each.py_func.__code__.co_names}
for each in kernels:
    if id(each) not in called and not each.dispatcher.signatures and "plain_bits" not in each.__module__:
        print(each.__module__, each.py_func.__name__)
"""


def test_every_kernel_is_reached():
    """If this fails, call the new kernel from a sample of solver/portfolio/samples.py or of warm_up.py."""
    assert subprocess.check_output([sys.executable, "-c", UNREACHED], text=True) == ""


@pytest.mark.parametrize(("unsaved", "status", "said"), [([], 0, "is compiled"), (["full"], 2, "could not be saved")])
def test_the_command_says_whether_the_work_was_kept(monkeypatch, capsys, unsaved, status, said):
    monkeypatch.setattr("uniqcover.warm_up.compile_everything", lambda threads: None)
    monkeypatch.setattr(jit, "_unsaved", unsaved)
    with pytest.raises(SystemExit) as stop:
        main(["warm-up"])
    assert (stop.value.code or 0) == status
    assert said in "".join(capsys.readouterr())


SAMPLES = """
import os, pathlib, time
from uniqcover.base.jit import kernel

@kernel
def one():
    return 1

@kernel
def two():
    return 2

def first():
    one()
    mark = pathlib.Path(__file__).with_name("helper")
    for _ in range(600 * (os.environ["HELPED"] == "True")):
        if not mark.exists():
            time.sleep(0.1)
    if os.environ["STOP"]:
        raise KeyboardInterrupt

def last():
    two()
    if os.getsid(0) == os.getpid():
        pathlib.Path(__file__).with_name("helper").touch()
        time.sleep(600)
"""
CALLER = """
import os, pathlib, sys
sys.path += [{folder!r}, pathlib.Path('.')]
import odd_samples
from uniqcover.base import precompile
precompile.cores = lambda: 2
{host}
samples = [precompile.Sample("a", odd_samples.first), precompile.Sample("b", odd_samples.last)]
try:
    precompile.precompile(samples, {threads})
    print(len(odd_samples.two.dispatcher.stats.cache_hits))
except KeyboardInterrupt:
    print("stopped")
try:
    os.waitpid(-1, os.WNOHANG)
except ChildProcessError:
    print("alone")
"""


@pytest.mark.skipif(os.name != "posix", reason="looks at processes as POSIX does")
@pytest.mark.parametrize(
    ("host", "threads", "helped", "stop"),
    [
        ("", 2, True, ""),
        ("", 2, True, "stop"),
        ("", 1, False, ""),
        ("sys.frozen = True", 2, False, ""),
        ("sys.executable = os.path.join(sys.path[-2], 'python-that-is-gone')", 2, False, ""),
    ],
)
def test_a_second_process_helps_where_it_can(tmp_path, host, threads, helped, stop):
    (tmp_path / "odd_samples.py").write_text(SAMPLES)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "HELPED": str(helped), "STOP": stop}
    script = CALLER.format(folder=str(tmp_path), host=host, threads=threads)
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert output.split() == ["stopped" if stop else str(int(helped)), "alone"]
    assert (tmp_path / "helper").exists() == helped


def test_a_sample_runs_once_and_compiled():
    seen = []
    sample = precompile.Sample("a", lambda: seen.append(jit.is_uncompiled()))
    with jit.uncompiled():
        precompile.precompile([sample])
        precompile.precompile([sample])
    assert seen == [False]
