"""No damage, full disk or other process gives wrong code, an error or a wait."""

import errno
import os
import subprocess
import sys
import threading
from typing import NamedTuple

import numpy as np
import pytest
from filelock import FileLock

from fractile.engine.search.compiler import cache, machine_code
from fractile.engine.search.compiler.intrinsics import bind, call_bound, words_at
from fractile.engine.search.compiler.kernels import Kernel, subroutine
from fractile.engine.search.compiler.machine_code import MachineCode

ASK = "import sys, tiny; print(tiny.loop.kernel(tiny.shapes.Twice(tiny.shapes.Square(5))))\n"
CODE = MachineCode(bytes(range(256)) * 64, "entry", "environment", [], [], False)
DAMAGE = {
    "zeroed block": lambda stored: stored[:4096] + bytes(4096) + stored[8192:],
    "cut off": lambda stored: stored[:-1],
    "heading only": lambda stored: stored[:30],
    "empty": lambda stored: b"",
    "longer": lambda stored: stored + b"\0",
}


def in_new_process(plugin, program, **env):
    done = subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | env,
        cwd=plugin.folder.parent,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and not done.stderr, done.stderr
    return done.stdout.split()


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_rebuilt_in_silence(plugin, folder, builds, damage, capfd):
    assert plugin.answer() == plugin.answer() == 250 and len(builds) == 1
    (entry,) = folder.iterdir()
    entry.write_bytes(DAMAGE[damage](entry.read_bytes()))
    assert plugin.answer() == plugin.answer() == 250 and len(builds) == 2
    assert capfd.readouterr() == ("", "")


def test_a_change_to_any_byte_is_noticed(folder):
    cache.write("key", CODE)
    stored = (folder / "key.nbc").read_bytes()
    assert cache.read("key") == CODE
    for place in (*range(100), *range(100, len(stored), 97), len(stored) - 1):
        (folder / "key.nbc").write_bytes(
            stored[:place] + bytes([stored[place] ^ 1]) + stored[place + 1 :]
        )
        assert cache.read("key") is None


def test_a_file_under_anothers_name_is_not_run(plugin, folder):
    tiny = plugin.afresh()
    assert tiny.loop.kernel(tiny.shapes.Square(5)) == 175
    (other,) = folder.iterdir()
    plugin.answer()
    (entry,) = set(folder.iterdir()) - {other}
    entry.write_bytes(other.read_bytes())
    assert plugin.answer() == 250


def test_a_full_disk_leaves_nothing_behind_and_stops_nothing(plugin, folder, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    assert plugin.answer() == 250
    assert not list(folder.iterdir())


def test_loading_takes_no_lock_and_compiling_only_its_own(plugin, folder, monkeypatch):
    locked, acquire = [], FileLock.acquire

    def noted(lock, *given, **options):
        locked.append(lock.lock_file)
        return acquire(lock, *given, **options)

    monkeypatch.setattr(FileLock, "acquire", noted)
    assert plugin.answer() == plugin.answer() == 250
    tiny = plugin.afresh()
    tiny.loop.kernel(tiny.shapes.Square(5))
    assert sorted(locked) == sorted(str(entry.with_suffix(".lock")) for entry in folder.iterdir())


def test_whoever_waited_for_a_compile_takes_its_result(plugin, folder, builds, monkeypatch):
    plugin.answer()
    (entry,) = folder.iterdir()
    stored, answers, missed, read = entry.read_bytes(), [], threading.Event(), cache.read
    entry.unlink()
    monkeypatch.setattr(cache, "read", lambda key: read(key) or missed.set())
    waiter = threading.Thread(target=lambda: answers.append(plugin.answer()))
    with cache.compiling(entry.stem):
        waiter.start()
        assert missed.wait(120)
        waiter.join(0.3)
        entry.write_bytes(stored)
    waiter.join()
    assert answers == [250] and len(builds) == 1


def test_the_entries_unused_for_longest_are_pruned(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FILES", 3)
    for age, key in enumerate("abc"):
        cache.write(key, CODE)
        os.utime(folder / f"{key}.nbc", (age, age))
    cache.read("a")
    cache.write("d", CODE)
    assert {entry.stem for entry in folder.iterdir()} == set("acd")


@pytest.mark.slow
def test_loading_imports_neither_numba_nor_what_other_entries_name(plugin, folder):
    tiny = plugin.afresh()
    tiny.loop.kernel(__import__("tiny.lines").lines.Line(1))
    plugin.answer()
    later = "import numba; print(numba.njit(lambda: 7)(), bool(numba._helperlib))"
    program = ASK + "print(*{'numba', 'tiny.lines'} & set(sys.modules))\n" + later
    assert in_new_process(plugin, program) == ["250", "7", "True"]


@pytest.mark.slow
def test_kernels_compile_with_the_jit_disabled_and_the_users_code_does_not(plugin, folder):
    program = ASK + "import numba; print(type(numba.njit(lambda: 0)).__name__)"
    assert in_new_process(plugin, program, NUMBA_DISABLE_JIT="1") == ["250", "function"]


def test_loaded_code_raises_and_returns_tuples(folder, builds):
    def halves(numbers):
        if len(numbers) == 0:
            raise ValueError("no numbers")
        return numbers[0] // 2, np.sqrt(numbers[0])

    for _ in range(2):
        kernel = Kernel(halves)
        assert kernel(np.array([9])) == (4, 3.0)
        with pytest.raises(ValueError, match="no numbers"):
            kernel(np.zeros(0, np.int64))
    assert len(builds) == 1


@pytest.mark.parametrize(
    "broken", ["_numba_extension", pytest.param("_llvm", marks=pytest.mark.slow)]
)
def test_when_our_loader_fails_numba_loads_the_kernel_and_caches_it(
    plugin, folder, monkeypatch, broken
):
    def missing(*_):
        raise ImportError("numba has changed")

    def stored():
        return {file: file.stat().st_mtime_ns for file in folder.parent.parent.rglob("*.nb?")}

    monkeypatch.setattr(machine_code, broken, missing)
    assert plugin.answer() == 250
    if broken == "_llvm":
        program = "from fractile.engine.search.compiler import machine_code as m; m._llvm = None\n"
        before = stored()
        assert in_new_process(plugin, program + ASK) == ["250"] and stored() == before
        plugin.edit("limits", "3", "4")
        assert plugin.answer() == 300


class Sum(NamedTuple):
    address: int
    count: int
    total: np.ndarray


@subroutine
def add_up(job):
    for word in words_at(job.address, job.count):
        job.total[0] += word


def test_a_bound_step_is_called_from_a_kernel_that_does_not_know_it():
    words, total, buffer = np.arange(5), np.zeros(1, np.int64), np.zeros(32, np.int64)
    job = Sum(words.ctypes.data, 5, total)
    binding = Kernel(lambda job, buffer: bind(add_up, job, buffer))
    assert not binding(job, buffer[:4]) and not buffer.any()
    assert binding(job, buffer)
    Kernel(lambda address: call_bound(address))(buffer.ctypes.data)
    assert total[0] == 10
