"""A released seed keeps its meaning, and a released command its JSON."""

import json

import pytest

from tests import released

DIGESTS = json.loads(released.RECORDED.read_text())


@pytest.mark.parametrize("name", released.RUNS)
def test_a_seed_gives_what_it_gave(name):
    assert released.of_run(name) == DIGESTS[name]


@pytest.mark.parametrize("command", released.COMMANDS)
def test_a_command_prints_what_it_printed(command):
    assert released.of_command(command) == DIGESTS[command]
