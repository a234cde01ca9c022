"""A key changes with all that a kernel reaches, and with nothing else."""

import importlib
import itertools
import re
import shutil

import numba
import numpy as np
import pytest

from fractile.engine import Run
from fractile.engine.search.algorithms.interface import advance
from fractile.engine.search.compiler import keys
from fractile.engine.search.compiler.intrinsics import lowest_bit, reference_to
from fractile.engine.search.compiler.keys import Reach, signature_of
from fractile.engine.search.core.arrays import record, records
from fractile.instances import load


def key_of(tiny):
    return Reach(tiny.loop.total, signature_of((tiny.shapes.Twice(tiny.shapes.Square(5)),))).key


@pytest.mark.parametrize(
    "edit",
    [
        ("limits", "3", "4"),
        ("far", "100", "101"),
        ("helpers", "FACTOR * number", "FACTOR - number"),
        ("helpers", "@inlined", "UNUSED = 1\n@inlined"),
        ("loop", "scaled(worth(shape))", "worth(shape)"),
        ("shapes", "side: int", "side: int = 1"),
        ("areas", "side * shape", "side + shape"),
    ],
)
def test_an_edit_to_any_file_that_is_reached_changes_the_key(plugin, edit):
    before = key_of(plugin.afresh())
    plugin.edit(*edit)
    assert key_of(plugin.afresh()) != before


def test_comments_docstrings_and_layout_change_no_key(plugin):
    plugin.edit("helpers", "(number):\n", '(number):\n    """Scales it."""\n')
    before = key_of(plugin.afresh())
    plugin.edit("helpers", "Scales it.", "The number, scaled.")
    plugin.edit("helpers", "@inlined", "# A remark.\n\n@inlined  # and another")
    plugin.edit("shapes", "side: int", 'side: int\n    """Its length."""')
    assert key_of(plugin.afresh()) == before


def test_a_damaged_note_of_a_files_syntax_is_worked_out_again(plugin, folder):
    before = key_of(plugin.afresh())
    notes = list(folder.with_name("syntax").iterdir())
    for note in notes:
        note.write_bytes(note.read_bytes()[:-1])
    assert notes and key_of(plugin.afresh()) == before


def test_an_edited_constant_is_compiled_in(plugin, folder):
    assert plugin.answer() == 250
    plugin.edit("limits", "3", "4")
    assert plugin.answer() == 300


def test_the_key_ignores_the_path_and_what_else_is_imported_or_edited(plugin, tmp_path):
    before = key_of(plugin.afresh())
    plugin.edit("lines", "shape.length", "2 * shape.length")
    plugin.folder = shutil.move(plugin.folder, tmp_path / "tiny")
    tiny = plugin.afresh()
    importlib.import_module("tiny.lines")
    assert key_of(tiny) == before


def test_old_code_in_memory_is_not_filed_under_the_key_of_an_edited_file(plugin):
    old = plugin.afresh()
    plugin.edit("areas", "2 * worth", "7 * worth")
    assert key_of(old) != key_of(plugin.afresh())


def test_a_step_compiled_with_a_patched_constant_never_enters_the_cache_as_the_original(
    plugin, folder
):
    tiny = plugin.afresh()
    tiny.helpers.FACTOR = 9
    assert tiny.loop.kernel(tiny.shapes.Square(1)) == 109
    tiny.helpers.FACTOR = 3
    tiny.loop.kernel(tiny.shapes.Twice(tiny.shapes.Square(5)))
    assert plugin.answer() == 250


def test_the_key_holds_numbas_settings_for_code_and_the_processor(monkeypatch):
    import llvmlite.binding as llvm

    toolchain = keys._toolchain.__wrapped__
    seen = [toolchain()]
    monkeypatch.setenv("NUMBA_CACHE_DIR", "elsewhere")
    assert toolchain() == seen[0]
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    seen.append(toolchain())
    monkeypatch.setattr(llvm, "get_host_cpu_name", lambda: "z80")
    assert len({*seen, toolchain()}) == 3


def test_a_search_reaches_its_own_problem_and_algorithm_only():
    importlib.import_module("fractile.engine.problems.spanning_tree")
    search = Run(load("karate"), algorithm="gsemo").search
    arguments = search.algorithm.data, search.problem.data, search._state, 0
    reached = " ".join(Reach(advance._function, signature_of(arguments)).modules)
    for module in ("cover.violation", "algorithms.gsemo", "core.mutation", "core.arrays"):
        assert module in reached
    assert "spanning_tree" not in reached and "convex_gsemo" not in reached


def test_arguments_that_numba_tells_apart_have_different_signatures():
    square, frozen = np.zeros((4, 4)), np.zeros(4)
    frozen.flags.writeable = False
    values = [
        *(square, square.T, square[::2, ::2], square[0], square[:, 0], frozen),
        *(np.zeros(4, kind) for kind in (np.int64, np.uint64, np.int32, np.bool_)),
        *(1, 2**63, -(2**63) + 1, 1.0, True, None, np.float32(1), np.int32(1), (1, 1), (1, 1.0)),
        *(record(a=np.int64), record(b=np.int64), record(a=float), records(1, a=np.int64)),
    ]
    for one, other in itertools.combinations(values, 2):
        is_same = numba.typeof(one) == numba.typeof(other)
        assert (signature_of(one) == signature_of(other)) == is_same, (one, other)
    with pytest.raises(TypeError, match="a kernel takes arrays"):
        signature_of([1])


def test_remarks_in_the_compiler_change_no_key_and_its_code_does(tmp_path, monkeypatch):
    monkeypatch.setattr(keys, "_FOLDER", shutil.copytree(keys._FOLDER, tmp_path / "compiler"))
    before = keys._toolchain.__wrapped__()
    for file in keys._FOLDER.rglob("*.py"):
        source = re.sub(r'(?m)^( *)"""(?=\w)', r'\1"""Reworded. ', file.read_text())
        file.write_text(f'# A comment.\n{source}\n"""A further docstring."""\n')
    assert keys._toolchain.__wrapped__() == before
    file = keys._FOLDER / "lowering.py"
    file.write_text(file.read_text().replace('">"', '">="'))
    assert keys._toolchain.__wrapped__() != before


def test_no_file_of_the_compiler_enters_a_key_as_text():
    def kernel(word):
        return lowest_bit(reference_to(word))

    assert not [name for name in Reach(kernel, "int").modules if name.startswith("fractile")]


def test_unchanged_steps_look_unchanged_to_a_later_kernel():
    """Or else only the first kernel that a process compiles would be stored."""
    first = Reach(advance._function, ())
    in_freed_memory = [step.__code__.replace() for step in first.functions for _ in range(9)]
    assert in_freed_memory and Reach(advance._function, ()).functions == first.functions
