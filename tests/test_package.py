"""What is promised of the package as a whole: its public names, and that its wheel is complete."""

import doctest
import importlib
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT

LAYERS = ("instances", "engine", "tui")
PUBLIC = {
    "instances": {
        "InputError",
        "Instance",
        "from_arrays",
        "from_function",
        "from_networkx",
        "load",
    },
    "engine": {
        "Assessment",
        "Chance",
        "assess",
        "write_sheet",
        "Answer",
        "Corner",
        "Optimum",
        "Run",
        "Snapshot",
        "Solution",
        "compiled",
        "from_pymoo",
        "read_results",
        "solve",
    },
    "tui": {"watch"},
}


@pytest.mark.parametrize("layer", LAYERS)
def test_the_public_names(layer):
    package = importlib.import_module(f"fractile.{layer}")
    assert set(package.__all__) == PUBLIC[layer]
    assert all(getattr(package, name).__doc__ for name in package.__all__)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(PUBLIC["instances"] | PUBLIC["engine"]))
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests/samples/batch-4/out", tmp_path / "results")
    monkeypatch.chdir(tmp_path)
    layer = "instances" if name in PUBLIC["instances"] else "engine"
    public = getattr(importlib.import_module(f"fractile.{layer}"), name)
    examples = doctest.DocTestParser().get_doctest(public.__doc__, {name: public}, name, None, None)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fractile.tui", "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in imported and not imported & {"numpy", "numba", "scipy", "textual"}


@pytest.mark.slow
def test_the_wheel_has_every_file_and_runs_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, source / layer, ignore=shutil.ignore_patterns("__pycache__"))
    wanted = {path.relative_to(source) for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    package = site / "fractile"
    assert {path.relative_to(package) for path in package.rglob("*") if path.is_file()} == wanted
    # Without `site`, the editable install of the checkout is out of reach.
    libraries = [path for path in sys.path if path.endswith("site-packages")]
    done = subprocess.run(
        [sys.executable, "-S", "-m", "fractile.tui", "solve", "karate"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *libraries])},
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )
    assert "10 of 10 proven optimal" in done.stdout, done.stderr
