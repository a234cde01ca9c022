"""A search for a condition in a race with a generator, which has no members until it yields."""

from fractile.engine import Run
from fractile.instances import load
from fractile.tui.dashboard.playback.frame import Status
from fractile.tui.dashboard.playback.lookups import Lookup
from fractile.tui.dashboard.playback.playback import Playback
from tests.engine.user_code.support import generations


class Endless(Lookup):
    def work(self, timeline, level):
        while True:
            yield


def test_a_search_from_the_start_shows_members_so_that_keys_can_stop_it():
    runs = [Run(load("karate"), algorithm=generations, seed=seed) for seed in (1, 2)]
    playback = Playback(runs, paused=True)
    assert not playback.frame().has_members
    playback.compile()
    playback.look_up(Endless())
    for _ in range(3):
        playback.work()
    frame = playback.frame()
    assert frame.status is Status.SEEKING and frame.has_members
