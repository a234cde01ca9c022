"""The way to the terminal, in simulated time."""

import collections
import math
import sys

import pyte
import pytest
from hypothesis import given, settings, strategies as st

from fractile.tui.dashboard.link.changes import Changes
from fractile.tui.dashboard.link.flow import RateLimiter, SendWindow
from tests.terminal import Terminal

STYLES = ["", "1", "7;39;49", "31;49", "1;38;5;3;48;5;9", "38;2;1;2;3;48;2;4;5;6", "38;5;4;48;5;9"]
stretches = st.tuples(st.sampled_from(STYLES), st.sampled_from(["a", "  ", "⣿●", "bcd"]))
chops = st.tuples(st.integers(1, 5), st.integers(1, 6), st.lists(stretches, min_size=1, max_size=3))
TICK = 0.002


def frame_of(chops):
    def styled(style, text):
        return f"\x1b[{style}m{text}\x1b[0m" if style else text

    lines = (f"\x1b[{y};{x}H{''.join(styled(*each) for each in line)}" for y, x, line in chops)
    return "\n".join(lines) + "\x1b[1;1H"


def cells_after(data):
    pyte.ByteStream(screen := pyte.Screen(16, 7)).feed(data)
    return [[screen.buffer[y][x] for x in range(16)] for y in range(7)]


@pytest.mark.slow
@settings(max_examples=150, deadline=None)
@given(st.lists(st.tuples(st.lists(chops, min_size=1, max_size=4), st.integers(0, 40)), max_size=8))
def test_whatever_is_dropped_the_terminal_ends_as_with_every_frame(turns):
    changes, sent = Changes(), b""
    for each, room in turns:
        changes.add(frame_of(each))
        sent += changes.take(room) if room else b""
    sent += changes.take(math.inf)
    whole = "".join(frame_of(each) for each, _ in turns).encode()
    assert not changes and cells_after(sent) == cells_after(whole)


def test_only_the_latest_of_what_changed_is_sent():
    changes = Changes()
    frames = [frame_of([(2, 1, [("1", "RUNNING"), ("7", f"eval {n}")])]) for n in range(10, 13)]
    changes.add(frames[0])
    changes.take(math.inf)
    for frame in frames[1:]:
        changes.add(frame)
    assert changes.take(math.inf) == b"\x1b[2;8H\x1b[0;7meval 12\x1b[0m"


@pytest.mark.parametrize("rate", [20_000, 200_000])
@pytest.mark.parametrize("round_trip", [0.001, 0.15])
def test_replies_keep_the_queue_short_and_the_link_busy(rate, round_trip):
    window, answers, free_at, lags, sent = SendWindow(), collections.deque(), 0.0, [], 0
    window.request(0, -round_trip, has_more=False)
    window.acknowledge(1, 0)
    for now in (tick * TICK for tick in range(5000)):
        while answers and answers[0][0] <= now:
            window.acknowledge(answers.popleft()[1], now)
        if size := window.bytes_allowed(now):
            request = window.request(size, now, has_more=True)
            free_at, sent = max(free_at, now) + size / rate, sent + size
            answers.append((free_at + round_trip, int(request.split(b";")[1].split(b"H")[0]) - 1))
            lags.append(free_at - now)
    assert max(lags) < 0.22 and sent > 0.7 * 10 * min(rate, 16_000 / (round_trip + 0.04))


@pytest.mark.parametrize("rate", [10_000, 20_000, 50_000])
def test_a_silent_terminal_is_measured_and_its_buffer_then_stays_empty(rate):
    limiter, buffer, now, free_at, late = RateLimiter(), 12_000, 0.0, 0.0, []
    while now < 10:
        if size := min(limiter.bytes_allowed(now), 1024):
            free_at = max(free_at, now) + size / rate
            waited = max(free_at - now - buffer / rate, 0)
            limiter.wrote(size, waited, now := now + waited)
            late += [(free_at - now, size)] * (now > 3)
        now += TICK
    assert max(lag for lag, _ in late) < 0.15 and sum(size for _, size in late) > 0.6 * 7 * rate


APP = """
import sys, threading
from textual.app import App
from textual.drivers import linux_driver
from textual.widgets import Static
from fractile.tui.dashboard.link import changes, driver_class

def fail(*_):
    raise OSError("not on this system")

{fault}

class Counter(App):
    count = 0
    def compose(self):
        yield Static("[red]a fixed line[/]")
        yield Static("count 0", id="count")
    def key_n(self):
        self.count += 1
        self.query_one("#count").update(f"count {{self.count}}")
    def key_q(self):
        self.exit(any(thread.name == "fractile-link" for thread in threading.enumerate()))

print("linked:", Counter(driver_class()).run())
"""
FAULTS = {
    "none": "",
    "no driver to build on": "sys.modules['fractile.tui.dashboard.link.driver'] = None",
    "a method is gone": "import fractile.tui.dashboard.link.driver as d; d._OVERRIDDEN += ('x',)",
    "the private file is gone": "exec(open(linux_driver.__file__).read()"
    ".replace('self._file', 'self._output'), vars(linux_driver))",
    "frames are spelt otherwise": "from textual.strip import Strip; render = Strip.render\n"
    "Strip.render = lambda *given: '\\x1b[22m' + render(*given)",
    "the sending thread fails": "changes.Changes.take = fail",
    "writing fails": "import fractile.tui.dashboard.link.driver as d; d.Link._send = fail",
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_textual_writes_by_itself_when_the_link_cannot(fault):
    with Terminal([sys.executable, "-c", APP.format(fault=FAULTS[fault])]) as terminal:
        terminal.wait_for("a fixed line", "count 0")
        terminal.send("nn")
        terminal.wait_for("a fixed line", "count 2")
        assert terminal.text.split() == ["a", "fixed", "line", "count", "2"]
        terminal.send("q")
        assert terminal.exit_code() == 0
        assert f"linked: {fault == 'none'}" in terminal.printed
