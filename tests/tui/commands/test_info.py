import gzip
import subprocess

from fractile.instances import load
from fractile.tui.commands.flags import TerminalReporter
from tests.support import PROGRAM, fractile, fractile_json


def test_info_counts_what_was_read_and_folded(tmp_path):
    path = tmp_path / "graph.txt"
    path.write_text("1 2\n2 1\n2 3\n7 7\n")
    summary = fractile_json("info", path)
    counts = ("nodes", "edges", "isolated", "components", "repeats", "self_loops")
    assert [summary[count] for count in counts] == [4, 2, 1, 2, 1, 1]
    assert summary["fingerprint"] == load(path).fingerprint


def test_info_reads_an_archive_from_standard_input():
    done = subprocess.run(
        [*PROGRAM, "info", "-", "--largest-component", "--no-header"],
        input=gzip.compress(b"a b\nc d\nd e\n"),
        capture_output=True,
        check=True,
    )
    lines = [" ".join(line.split()) for line in done.stdout.decode().splitlines()]
    assert {"nodes 3 (0 isolated)", "dropped 2 nodes of other components"} <= set(lines)


def test_info_describes_what_a_run_would_refuse():
    items = fractile("info", "-", stdin="item,mean,variance\na,1,2\nb,3,4\nTotal,4,6\n")
    assert "a run needs --k" in items.stdout
    assert "warning: standard input, line 4: left out the totals row" in items.stderr
    forest = fractile_json("info", "-", stdin="u,v,mean,variance\na,b,1,2\nc,d,3,4\n")
    assert (forest["components"], forest["fingerprint"]) == (2, None)


def test_bad_input_is_one_line_of_plain_text_and_exit_code_2():
    done = fractile("info", "-", "--json", stdin="item,mean,variance\na,\x1b[31m[b]x,2\n")
    assert (done.returncode, done.stdout) == (2, "")
    cause = "the mean '\\x1b[31m[b]x' is not a finite number"
    assert done.stderr == f"fractile: standard input, line 2: {cause}\n"


def test_a_download_shows_on_standard_error_and_counts_on_a_terminal(capsys, monkeypatch):
    reporter = TerminalReporter()
    for received in (0, 2000, 4000):
        reporter.progress("ca-GrQc", received, 4000)
    assert capsys.readouterr() == ("", "Downloading ca-GrQc\n")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    reporter.progress("ca-GrQc", 2000, 4000)
    assert capsys.readouterr() == ("", "2 of 4 kB\r")
