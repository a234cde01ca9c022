"""The manual, carried out: each page in an empty folder, block by block."""

import doctest
import re
import shlex
import sys

import pytest

from fractile.tui.dashboard.screens.actions import ACTIONS, each_action
from tests.support import PROGRAM, ROOT, fractile
from tests.terminal import Terminal

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def untimed(text):
    return re.sub(r"in [\d.]+ s", "in … s", text).strip()


def open_and_quit(command):
    with Terminal(command) as terminal:
        terminal.wait_for("q quit")
        terminal.send("q")
        assert terminal.exit_code() == 0


def carry_out(transcript):
    for entry in re.split(r"^\$ ", transcript, flags=re.MULTILINE)[1:]:
        command, _, shown = entry.partition("\n")
        program, *words = shlex.split(command)
        assert program == "fractile"
        if words[:1] in ([], ["watch"]):
            open_and_quit([*PROGRAM, *words])
            continue
        done = fractile(*words, env={"PYTHONIOENCODING": "utf-8"})
        assert done.returncode == 0, done.stderr
        assert not shown or untimed(done.stdout) == untimed(shown)


@each_page
def test_commands_and_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, title, body in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).write_text(body, "utf-8")
        elif kind == "console":
            carry_out(body)
        elif kind == "python":
            open_and_quit([sys.executable, "-c", body])
        elif kind == "pycon":
            examples = doctest.DocTestParser().get_doctest(body, names, page.name, None, None)
            assert not doctest.DocTestRunner().run(examples, clear_globs=False).failed
            names = examples.globs


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        text = (page.parent / (file or page.name)).read_text("utf-8")
        headings = re.findall(r"^#+ (.+)$", text.lower(), re.MULTILINE)
        assert not anchor or anchor in [heading.replace(" ", "-") for heading in headings]


def test_the_page_on_the_dashboard_has_every_key():
    text = (ROOT / "docs" / "dashboard.md").read_text("utf-8")
    assert [
        action.label for action in each_action(ACTIONS) if f"`{action.label}`" not in text
    ] == []
