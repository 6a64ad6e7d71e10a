"""Compiled code on disk may be missing, damaged, stale or impossible to write."""

import ast
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core import caching

import gillespie_net as gn
from gillespie_net._support.jit import compiled
from gillespie_net.engine.compiler.machine import SOURCES


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Compiles one function anew each time, with a cache of its own."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path / "cache"))
    (source := tmp_path / "code.py").write_text("def double(x):\n    return 2 * x\n")

    def make():
        names = {"__name__": __name__}
        exec(compile(source.read_text(), str(source), "exec"), names)
        return compiled(names["double"])

    return make


@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_is_cut_off_is_a_miss(fresh, tmp_path, suffix, share):
    fresh()(1)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert fresh()(2) == 4


def test_a_full_disk_only_costs_time(fresh, monkeypatch):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert fresh()(2) == 4


def test_the_digest_covers_all_that_the_kernel_imports():
    root = Path(gn.__file__).parents[1]
    for path in (root / "gillespie_net/engine/kernel").rglob("*.py"):
        package = ".".join(path.relative_to(root).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = importlib.util.resolve_name("." * node.level + node.module, package)
                file = root / (module.replace(".", "/") + ".py")
                assert any(file.is_relative_to(source) for source in SOURCES), module


def test_running_without_the_compiler_is_refused_clearly():
    command = [sys.executable, "-m", "gillespie_net", "run", "--generate", "well_mixed:n=9"]
    done = subprocess.run(
        [*command, "--beta", "1", "--gamma", "1"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert "NUMBA_DISABLE_JIT is set" in done.stderr
