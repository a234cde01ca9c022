"""The way to the terminal, in simulated time."""

import collections
import math

import pyte
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fractile.tui.dashboard.link.changes import Changes
from fractile.tui.dashboard.link.flow import Receipts, Throttle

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
def test_receipts_keep_the_queue_short_and_the_link_busy(rate, round_trip):
    receipts, answers, free_at, lags, sent = Receipts(), collections.deque(), 0.0, [], 0
    receipts.question(0, -round_trip, has_more=False)
    receipts.answer(1, 0)
    for now in (tick * TICK for tick in range(5000)):
        while answers and answers[0][0] <= now:
            receipts.answer(answers.popleft()[1], now)
        if size := receipts.room(now):
            question = receipts.question(size, now, has_more=True)
            free_at, sent = max(free_at, now) + size / rate, sent + size
            answers.append((free_at + round_trip, int(question.split(b";")[1].split(b"H")[0]) - 1))
            lags.append(free_at - now)
    assert max(lags) < 0.22 and sent > 0.7 * 10 * min(rate, 16_000 / (round_trip + 0.04))


@pytest.mark.parametrize("rate", [10_000, 20_000, 50_000])
def test_a_silent_terminal_is_measured_and_its_buffer_then_stays_empty(rate):
    throttle, buffer, now, free_at, late = Throttle(), 12_000, 0.0, 0.0, []
    while now < 10:
        if size := min(throttle.room(now), 1024):
            free_at = max(free_at, now) + size / rate
            waited = max(free_at - now - buffer / rate, 0)
            throttle.wrote(size, waited, now := now + waited)
            late += [(free_at - now, size)] * (now > 3)
        now += TICK
    assert max(lag for lag, _ in late) < 0.15 and sum(size for _, size in late) > 0.6 * 7 * rate
