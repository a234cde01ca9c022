from decimal import Decimal

import pytest

from fractile.instances.base.options import parse_share

NINES = "9" * 40


@pytest.mark.parametrize(
    ("text", "share"),
    [("30%", "0.3"), (" 30 % ", "0.3"), ("0.3", "0.3"), (f"99.{NINES}%", f"0.99{NINES}")],
)
def test_a_share_is_exact(text, share):
    assert parse_share(text) == Decimal(share)


@pytest.mark.parametrize("text", ["", "%", "30%%", "3%0", "many", "nan", "inf%"])
def test_what_is_no_number_is_no_share(text):
    with pytest.raises(ValueError, match="is no number"):
        parse_share(text)
