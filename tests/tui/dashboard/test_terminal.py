"""The installed program in a real pseudo-terminal."""

import os
import re
import shlex
import signal
import sys
from pathlib import Path

import pytest

from fractile.engine import Run
from fractile.engine.runs.saved import open_run
from fractile.instances import load
from tests.support import PROGRAM, ROOT, fractile
from tests.terminal import Terminal
from tests.tui.commands.processes import children, is_alive, needs_proc, until

pytestmark = pytest.mark.slow
INSTALLED = Path(sys.executable).with_name("fractile")
PAUSED = [*PROGRAM, "watch", "karate", "--algorithm", "gsemo", "--paused", "--solve-seconds", 0]
BROKEN_KEYBOARD = """
import sys
from textual.drivers.linux_driver import LinuxDriver
from fractile.tui.commands.main import main

LinuxDriver.run_input_thread = lambda driver: 1 / 0
sys.argv[1:] = ["watch", "karate", "--paused", "--solve-seconds", "0"]
main()
"""
OWN_CONSTRAINT = """
from fractile.engine import Run
from fractile.instances import from_arrays
from fractile.tui import watch

run = Run(from_arrays([3, 4, 5], [9, 4, 1], constraint=lambda x: abs(x.sum() - 2)), seed=1)
watch(run, paused=True)
print("left at", run.snapshot.evaluations)
"""


def test_watch_pause_step_and_quit_with_a_command_that_repeats_it():
    with Terminal([INSTALLED, "watch", "karate", "--evaluations", "5k"]) as terminal:
        terminal.wait_for("RUNNING", "Objective space", "Best g(x) per α")
        terminal.send(" ")
        terminal.wait_for("PAUSED")
        at = int(re.search(r"eval ([\d,]+)", terminal.text)[1].replace(",", ""))
        terminal.send(".")
        terminal.wait_for(f"eval {at + 1:,} ")
        terminal.resize(40, 10)
        terminal.wait_for("too small")
        terminal.resize(160, 48)
        terminal.send("f ")
        terminal.wait_for("FINISHED", "Population size", "exact hull")
        terminal.send("q")
        assert terminal.exit_code() == 0
    *lines, command = terminal.printed.strip().splitlines()
    assert command.endswith(" --at 5000")
    repeated = fractile("run", *shlex.split(command)[2:-2]).stdout
    (row,) = (line.split() for line in repeated.splitlines() if "1e-16" in line)
    assert row in [line.split() for line in lines]


@pytest.mark.parametrize(("words", "status"), [([], "RUNNING"), (["--paused"], "PAUSED")])
def test_bare_fractile_opens_the_dashboard_and_ctrl_c_ends_it(words, status):
    with Terminal([*PROGRAM, *words]) as terminal:
        terminal.wait_for(status, "layer 1 2 3", "Look:")
        terminal.send("\x03")
        assert terminal.exit_code() == 128 + signal.SIGINT


@pytest.mark.parametrize(
    ("words", "env", "never"),
    [
        ([], {"TERM": "xterm-256color"}, rb"\x1b\[[\d;]*[34]8;2;"),
        ([], {"TERM": "xterm"}, rb"\x1b\[[\d;]*[34]8;[25];"),
        (["--ascii"], {"NO_COLOR": "1"}, rb"[\x80-\xff]|\x1b\[([\d;]*;)?([349][0-8]|10\d)[;m]"),
        ([], {"PYTHONIOENCODING": "latin-1"}, rb"[\x80-\xff]"),
    ],
    ids=["256 colours", "16 colours", "no colour in ASCII", "Latin-1"],
)
def test_it_writes_only_what_the_terminal_can_show(words, env, never):
    with Terminal([*PAUSED, *words], env=env) as terminal:
        terminal.wait_for("PAUSED")
        for keys, answer in (("]", "eval 1 "), ("?", "Help"), ("qo", "New run")):
            terminal.send(keys)
            terminal.wait_for(answer)
        terminal.send("\x03")
        terminal.exit_code()
    assert not re.search(never, bytes(terminal.output))


@needs_proc
def test_when_the_terminal_closes_the_run_is_saved_and_all_ends(tmp_path):
    file = tmp_path / "kept.run"
    with Terminal([*PROGRAM, "watch", "random-3000", "--paused", "--save", file]) as terminal:
        terminal.wait_for("PAUSED")
        terminal.send("...")
        terminal.wait_for("eval 3 ")
        helpers = until(lambda: children(terminal.process))
        terminal.hang_up()
        assert terminal.exit_code() == 128 + signal.SIGHUP
    until(lambda: not any(map(is_alive, helpers)))
    assert open_run(file).snapshot.evaluations == 3
    with Terminal([*PROGRAM, "watch", file, "--solve-seconds", 0]) as terminal:
        terminal.wait_for("PAUSED", "eval 3 ")
        terminal.send(",")
        terminal.wait_for("eval 2 ")


def test_keys_that_come_in_one_burst_keep_their_order(tmp_path):
    with Terminal(PAUSED, cwd=tmp_path) as terminal:
        terminal.wait_for("PAUSED")
        # Bytes that are no UTF-8, as a Latin-1 terminal sends them, come first.
        os.write(terminal._master, b"\xe9\xff\x80p")
        terminal.wait_for("Save the population")
        terminal.send("\x7fthird.json\r")
        terminal.wait_for("Saved the population in third.json")
        terminal.send("g129\x7f\x1b[D4\r")
        terminal.wait_for("eval 142 ")
        terminal.send("o\t\x7fitems-99\x7f\r")
        terminal.wait_for("items-9 ", "RUNNING")
    assert [file.name for file in tmp_path.iterdir()] == ["third.json"]


@pytest.mark.parametrize("start", ["{}", "sh -c '{}; true'"], ids=["itself", "from a script"])
def test_ctrl_z_suspends_and_fg_comes_back(start):
    with Terminal(["/bin/bash", "--norc", "-i"], env={"HISTFILE": ""}) as terminal:
        terminal.send(start.format(shlex.join(map(str, PAUSED))) + "\r")
        terminal.wait_for("PAUSED")
        terminal.send("\x1a")
        terminal.wait_for_bytes(b"Stopped")
        terminal.send("clear; echo $((6 * 7))here\r")
        terminal.wait_until(lambda: "42here" in terminal.text and "PAUSED" not in terminal.text)
        terminal.send("fg\r")
        terminal.wait_for("PAUSED", "Objective space", "Last step")
        terminal.send(".")
        terminal.wait_for("eval 1 ")
        terminal.send("q")
        terminal.wait_for_bytes(b"To repeat it")


def test_a_plugin_adds_panels_with_their_key_and_its_help():
    plugin = {"FRACTILE_PLUGINS": "tests.tui.dashboard.tally_panel", "PYTHONPATH": str(ROOT)}
    chosen = Run(load("karate"), algorithm="gsemo", seed=1).snapshot.chosen(0).sum()
    with Terminal([*PAUSED, "--seed", 1], size=(160, 48), env=plugin) as terminal:
        terminal.wait_for("PAUSED", "Objective space", "Aside", f"{chosen} are chosen")
        terminal.send("y")
        terminal.wait_until(lambda: "Tally" in terminal.text and "Objective" not in terminal.text)
        terminal.send("?")
        terminal.wait_for("y      Count the chosen")


def test_a_script_opens_the_dashboard_on_its_own_constraint():
    with Terminal([sys.executable, "-c", OWN_CONSTRAINT]) as terminal:
        terminal.wait_for("PAUSED")
        terminal.send("..")
        terminal.wait_for("eval 2 ")
        terminal.send("q")
        assert terminal.exit_code() == 0 and "left at 2" in terminal.printed


def test_a_dashboard_that_crashes_ends_with_code_1():
    with Terminal([sys.executable, "-c", BROKEN_KEYBOARD]) as terminal:
        assert terminal.exit_code() == 1 and b"ZeroDivisionError" in terminal.output


@pytest.mark.parametrize("words", [[], ["watch", "karate"]])
def test_without_a_terminal_it_points_to_run(words):
    done = fractile(*words)
    assert done.returncode == 2 and "fractile run" in done.stderr and not done.stdout
