import os
import subprocess
import sys
from collections import namedtuple
from importlib import import_module

import numba
import pytest

from dnacodec.core import jit, kernel_cache, numba_internals
from dnacodec.core.bundle import bundled
from dnacodec.core.fingerprint import fingerprint
from dnacodec.reads.primers import DEFAULT_PRIMERS

HELPER = """
import os
import numpy as np
from dnacodec.core.jit import inlined
TABLE = np.array([int(os.environ.get("TABLE_VALUE", 10))])
@inlined
def step(x):
    return x + TABLE[0]
"""
PLUGIN = """
import cached_helper
from dnacodec.core.jit import kernel
@kernel(allocates=False)
def run(x):
    return cached_helper.step(x)
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    folder = tmp_path / "cache"
    monkeypatch.setattr(kernel_cache, "cache_root", lambda: folder)
    monkeypatch.setattr(numba_internals, "_warned", set())
    return folder


@pytest.fixture
def plugin(tmp_path, monkeypatch, cache):
    """Writes a plug-in of two files, and imports it as a new job would."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(helper=HELPER, place="here"):
        (tmp_path / place).mkdir(exist_ok=True)
        for name, source in (("cached_helper", helper), ("cached_plugin", PLUGIN)):
            (tmp_path / place / f"{name}.py").write_text(source)
            sys.modules.pop(name, None)
        monkeypatch.syspath_prepend(tmp_path / place)
        return import_module("cached_plugin").run

    return load


def outcome(kernel):
    return kernel(1), "loaded" if kernel.stats.cache_hits else "compiled"


def test_equal_code_is_shared_between_places_without_a_lock(plugin, monkeypatch):
    monkeypatch.delattr("fcntl.flock")
    assert outcome(plugin()) == (11, "compiled")
    assert outcome(plugin(place="elsewhere")) == (11, "loaded")


def test_an_edited_callee_or_table_is_compiled_again(plugin, monkeypatch):
    assert outcome(plugin()) == (11, "compiled")
    assert outcome(plugin(HELPER.replace("x +", "x -"))) == (-9, "compiled")
    monkeypatch.setenv("TABLE_VALUE", "20")
    assert outcome(plugin()) == (21, "compiled")


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-100], lambda data: data[:500] + bytes(64) + data[564:]]
)
def test_a_damaged_entry_is_replaced(plugin, cache, damage):
    plugin()(1)
    (file,) = cache.rglob("run-*")
    file.write_bytes(damage(file.read_bytes()))
    assert outcome(plugin()) == (11, "compiled")
    assert outcome(plugin()) == (11, "loaded")


def test_each_processor_has_its_own_entry(plugin, monkeypatch):
    kernel = plugin()
    kernel(1)
    with monkeypatch.context() as other_node:
        other_node.setattr(type(kernel.targetctx.codegen()), "magic_tuple", lambda _: ("another", "cpu", ""))
        assert outcome(plugin()) == (11, "compiled")
        assert outcome(plugin()) == (11, "loaded")
    assert outcome(plugin()) == (11, "loaded")


def test_a_cache_that_cannot_be_written_costs_only_time(plugin, cache):
    cache.write_text("a file in the folder's place")
    assert outcome(plugin()) == (11, "compiled")


def test_closures_and_the_fields_of_arguments_are_told_apart():
    def adding(amount):
        return jit.kernel(lambda x: x + amount)

    assert fingerprint(adding(1)) == fingerprint(adding(1)) != fingerprint(adding(2))
    pairs = [(numba.typeof(namedtuple("Pair", fields)(1, 2)),) for fields in ("a b", "b a")]
    assert fingerprint(adding(1), pairs[0]) != fingerprint(adding(1), pairs[1])


def test_a_new_process_loads_without_the_compiler():
    script = (
        "import sys; from dnacodec.core import lanes; from dnacodec.reads.primers import _contain as k;"
        "from dnacodec.reads.primers import DEFAULT_PRIMERS as p; p.found_in(p.before[None]);"
        "print(len(k.stats.cache_hits), 'numba.np.linalg' in sys.modules)"
    )
    import_module("dnacodec.core.lanes")
    DEFAULT_PRIMERS.found_in(DEFAULT_PRIMERS.before[None])
    environment = os.environ | {"PYTHONPATH": str(bundled("pyproject.toml").parent)}
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
    assert run.stdout.split() == ["1", "False"], run.stderr


def test_changed_options_are_dropped_with_a_warning(plugin, monkeypatch):
    from numba.core import options

    monkeypatch.delattr(options.DefaultOptions, "_nrt")
    for base in numba.core.cpu.CPUTargetOptions.__mro__:
        if "_nrt" in vars(base):
            monkeypatch.delattr(base, "_nrt")
    monkeypatch.setattr(numba_internals, "_is_option", numba_internals._is_option.__wrapped__)
    with pytest.warns(RuntimeWarning, match="private compiler options"):
        assert plugin()(1) == 11


def test_changed_hooks_leave_numbas_own_cache_with_a_warning(cache, monkeypatch):
    def double(x):
        return 2 * x

    monkeypatch.setattr(jit, "is_ours", lambda _: True)
    monkeypatch.delattr("numba.core.runtime.rtsys")
    monkeypatch.setattr(kernel_cache, "folder_for_numba", kernel_cache.folder_for_numba.__wrapped__)
    with pytest.warns(RuntimeWarning, match="cache hooks"):
        assert outcome(jit.kernel(double)) == (2, "compiled")
    assert outcome(jit.kernel(double)) == (2, "loaded")
    for file in cache.rglob("*.nbi"):
        file.write_bytes(b"")
    assert outcome(jit.kernel(double)) == (2, "compiled")


def test_code_that_cannot_be_rebuilt_is_compiled_with_a_warning(plugin, monkeypatch):
    plugin()(1)
    monkeypatch.setattr("numba.core.compiler.CompileResult._rebuild", lambda: None)
    with pytest.warns(RuntimeWarning, match="saved code"):
        assert outcome(plugin()) == (11, "compiled")


def test_vectors_that_do_not_compile_give_way_to_plain_ones(cache, monkeypatch):
    from dnacodec.core import lanes, plain_lanes

    monkeypatch.setattr(numba_internals, "vector_operations", lambda: lanes)
    monkeypatch.delattr("llvmlite.ir.IRBuilder.shuffle_vector")
    with pytest.warns(RuntimeWarning, match="code generator"):
        assert lanes._operations() is plain_lanes
    monkeypatch.undo()
    lanes._check(plain_lanes)
