"""No spelling of a probability promises more than is true."""

from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

from fractile.engine.model.numbers import alpha_of, alpha_text, odds_text, percent_text

FLOAT_NOISE = Fraction(1, 10**15)
betas = st.floats(-300, -0.31).map(lambda power: 10**power) | st.floats(1e-6, 0.5)


@given(st.floats(0, 1) | betas.map(lambda beta: 1 - beta))
def test_a_percentage_is_never_above_the_share_and_keeps_the_chance_of_failure(share):
    shown, exact = Fraction(percent_text(share).removesuffix(" %")) / 100, Fraction(share)
    assert shown <= exact + FLOAT_NOISE and (shown == 1) == (share == 1)
    assert exact - shown <= min(exact, 1 - exact) / 10 + FLOAT_NOISE


@given(betas)
def test_a_confidence_level_is_never_overstated(beta):
    text, exact = alpha_text(beta), Fraction(beta)
    failing = Fraction(text[2:]) if text.startswith("1−") else 1 - Fraction(text)
    assert exact * (1 - 10 * FLOAT_NOISE) <= failing <= exact * Fraction(102, 100)
    assert Fraction(odds_text(beta).replace(",", "")) * exact <= 1 + 10 * FLOAT_NOISE
    assert alpha_of(beta) < 1 and alpha_of(beta) == pytest.approx(1 - beta, abs=1e-15)


def test_what_a_user_typed_reads_as_it_was_typed():
    shares = 0.9986, 1 - 0.07, 0.57, 0.999, 2 / 3, 0
    texts = ["99.86 %", "93 %", "57 %", "99.9 %", "66.6 %", "0 %"]
    assert list(map(percent_text, shares)) == texts
    assert [alpha_text(0.07), alpha_text(1e-16), odds_text(1e-5)] == ["0.93", "1−1e-16", "100,000"]
