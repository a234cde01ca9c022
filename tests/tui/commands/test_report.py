import csv
import io
import re
import shutil
import statistics
import subprocess

import pytest
from scipy.stats import mannwhitneyu

from fractile.engine.experiments import Extras, Standings
from fractile.engine.experiments.statistics.comparison import Bound, compare
from fractile.tui.output.numbers import p_text, speller
from fractile.tui.output.tables import terminal_lines
from fractile.tui.reports.compact import comparison_document
from fractile.tui.reports.formats import markdown_escaped
from fractile.tui.reports.latex import latex_lines
from tests.engine.experiments.support import exported, invent, run_batch, view_of
from tests.support import fractile, fractile_json
from tests.tui.commands.processes import started

NAME = "=R&D_1 [red]|$x^$ 5% #{a}\\ ~<é>東\x1b--"
FIVE = ["one-plus-one", "gsemo", "convex-gsemo", "convex-mu-plus-one", "convex-memetic"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("report") / "out"
    run_batch(out, instances=[{"instance": "karate", "name": NAME}], repetitions=5, evaluations=200)
    return out


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def written_to_a_file(folder, *words):
    with (folder / "output").open("w") as file, started(*words, stdout=file) as process:
        assert process.wait() == 0
    return (folder / "output").read_text("utf-8")


def wide_batch(tmp_path, **changes):
    def costs(job):
        cost = 7e9 + 1e8 * job.repetition + FIVE.index(job.cell.algorithm)
        lost = job.cell.algorithm == "gsemo" and job.repetition == 1
        return [None if lost else cost for _ in job.cell.betas]

    invent(tmp_path / "wide", costs, algorithms=FIVE, betas=None, repetitions=3, **changes)
    return view_of(tmp_path / "wide")


def test_the_statistics_are_those_of_the_export(out):
    def costs(row, algorithm):
        place = row["instance"], row["weights"], row["beta"], algorithm
        keys = ("instance", "weights", "beta", "algorithm")
        return [float(r["cost"]) for r in raw if tuple(r[key] for key in keys) == place]

    raw = rows_of(exported(out))
    rows = rows_of(written_to_a_file(out.parent, "report", out, "--format", "csv"))
    assert len(rows) == 8 and rows[0]["instance"] == f"'{NAME}"
    for row in rows:
        rival = "gsemo" if row["algorithm"] == "convex-gsemo" else "convex-gsemo"
        own, other = costs(row, row["algorithm"]), costs(row, rival)
        assert float(row["mean"]) == pytest.approx(statistics.mean(own))
        assert float(row["std"]) == pytest.approx(statistics.stdev(own))
        assert float(row[f"p_vs_{rival}"]) == pytest.approx(mannwhitneyu(own, other).pvalue)
        assert (row["best"] == "true") == (statistics.mean(own) <= statistics.mean(other))


@pytest.mark.slow
def test_json_with_gaps(out, tmp_path):
    copy = shutil.copytree(out, tmp_path / "copy")
    document = fractile_json("report", copy, "--gap", "--alpha", "0.9")
    assert (document["done"], document["notes"]) == (20, [])
    for table in document["tables"]:
        (row,) = table["rows"]
        assert (table["instance"], row["beta"], row["optimum"]["proven"]) == (NAME, 0.1, True)
        for score in row["algorithms"]:
            assert score["gap"] > 0 and score["mean"] > row["optimum"]["lower_bound"]
    assert len(list(copy.glob("optima/*.json"))) == 10


@pytest.mark.parametrize("words", [["export"], ["report", "--format", "csv"]], ids=str)
@pytest.mark.slow
def test_only_a_file_gets_control_characters(tmp_path, words):
    controls = "\x1b\x07\x08\x7f\x9b\u202e"
    name = f"é{controls}\t,\nx"
    invent(
        out := tmp_path / "out",
        lambda job: [1, 2],
        instances=[{"instance": "karate", "name": name}],
    )
    assert rows_of(written_to_a_file(tmp_path, *words, out))[0]["instance"] == name
    piped = fractile(*words, out).stdout
    assert not set(controls) & set(piped)
    assert rows_of(piped)[0]["instance"] == "é\\x1b\\x07\\x08\\x7f\\x9b\\u202e\t,\nx"


def test_a_name_stays_text(out):
    plain = fractile("report", out).stdout
    assert plain.startswith(NAME.replace("\x1b", "\\x1b")) and "\x1b" not in plain
    assert fractile("report", out, "--ascii").stdout.isascii()
    markdown = fractile("report", out, "--format", "markdown").stdout.splitlines()
    assert markdown[0].startswith(r"### =R\&D\_1 \[red\]\|\$x^\$ 5% \#{a}\\ \~\<é\>")
    assert {line.count("|") for line in markdown if line.startswith("|")} == {5}
    assert markdown_escaped("www.a.org http://b") == r"www\.a.org http\://b"


def test_what_is_missing_or_infeasible_is_said(tmp_path):
    costs = {1: [3.0, None], 2: [4.0, 5.0], 3: None}
    invent(tmp_path / "out", lambda job: costs[job.repetition], repetitions=3)
    done = fractile("report", tmp_path / "out")
    assert "5.000 (1 infeasible)" in done.stdout and "2 of 3" in done.stdout
    assert "8 of 12 runs have a result" in done.stdout
    assert "8 of 12 runs have a result" in fractile("export", tmp_path / "out").stderr


def document_of(tables, *notes):
    unranked = [(table, Standings({}, None, None)) for table in tables]
    return comparison_document(unranked, Extras(), notes, holm=False)


def test_a_gap_to_a_bound_is_at_most(tmp_path):
    invent(tmp_path / "out", lambda job: [110.0, 120.0], weights=None, instance_seed=1)
    fingerprint = f"{1:016x}"
    bounds = {(fingerprint, 0.1): Bound(100, True), (fingerprint, 1e-6): Bound(100, False)}
    tables = compare(view_of(tmp_path / "out").series, bounds=bounds)
    lines = list(terminal_lines(document_of(tables), None))
    assert re.search(r" {2}100.0 +10.00 % +10.00 %$", lines[4])
    assert lines[5].endswith("≥ 100.0  at most 20.00 %  at most 20.00 %")


def test_a_wide_table_is_split_at_80_columns_and_loses_no_figure(tmp_path):
    document = document_of(wide_batch(tmp_path).tables)
    narrow, wide = (list(terminal_lines(document, room)) for room in (80, None))
    assert max(map(len, narrow)) <= 80 < max(map(len, wide))
    figures = re.compile(r"[\d,]{11,}")
    assert sorted(figures.findall(" ".join(narrow))) == sorted(figures.findall(" ".join(wide)))


@pytest.mark.slow
def test_figures_that_differ_never_look_the_same():
    close = [4.08e9 + 0.0131, 4.08e9 + 0.0132]
    assert len(set(map(speller([close], [50.0]), close))) == 2
    assert speller([[3e-9]], [])(3e-9) == "3.0000e-09"
    assert list(map(p_text, (0.04996, 0.0504, 0.0004))) == ["0.04996", "0.0504", "<0.001"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.slow
def test_the_latex_compiles_and_fits_the_page(out, tmp_path):
    many = wide_batch(tmp_path, instances=[f"items-{size}" for size in range(10, 22)])
    sources = {
        "named": fractile("report", out, "--format", "latex", "--holm").stdout,
        "many": "\n".join(latex_lines(document_of(many.tables, NAME))),
    }
    assert r"R\&D\_1" in sources["named"]
    for name, source in sources.items():
        (tmp_path / f"{name}.tex").write_text(source, "ascii")
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape"]
        done = subprocess.run([*command, name], cwd=tmp_path, capture_output=True, check=False)
        assert done.returncode == 0, done.stdout[-2000:]
        assert not re.search(rb"Overfull|too large", done.stdout)


@pytest.mark.parametrize(("kind", "magic"), [("pdf", b"%PDF"), ("png", b"\x89PNG")])
@pytest.mark.slow
def test_figures(out, tmp_path, kind, magic):
    pytest.importorskip("matplotlib")
    done = fractile("report", out, "--figures", tmp_path, "--figure-format", kind, "--beta", 0.1)
    assert done.returncode == 0 and "Warning" not in done.stderr
    assert sorted(path.name.partition("_")[2] for path in tmp_path.iterdir()) == [
        f"{weights}_{plot}.{kind}"
        for weights in ("negative", "uniform")
        for plot in ("box", "convergence")
    ]
    assert all(path.read_bytes().startswith(magic) for path in tmp_path.iterdir())


def test_bad_input(out, tmp_path):
    for words, cause in [
        ([tmp_path], "not a batch folder"),
        ([out, "--format", "latx"], "did you mean latex"),
        ([out, "--beta", "0.3"], "it has 0.1, 1e-06"),
    ]:
        done = fractile("report", *words)
        assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr
