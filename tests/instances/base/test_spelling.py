import re

import pytest

from fractile.instances import InputError, load
from fractile.instances.base.spelling import as_flag, as_keyword, as_plan_key, spelt
from tests.support import ROOT


@pytest.mark.parametrize(
    ("spelling", "advice"),
    [
        (as_keyword, "largest_component=True"),
        (as_flag, "--largest-component"),
        (as_plan_key, "largest-component = true"),
    ],
)
def test_each_front_end_spells_the_setting(write, spelling, advice):
    forest = write("u,v,mean,variance\na,b,1,2\nc,d,3,4\n")
    with spelt(spelling), pytest.raises(InputError, match=f"; {advice} keeps"):
        load(forest)


@pytest.mark.parametrize("layer", ["instances", "engine"])
def test_the_lower_layers_name_no_flag(layer):
    files = [file for file in (ROOT / layer).rglob("*.py") if file.name != "spelling.py"]
    assert [
        file for file in files if re.search(r"(?<![!<-])--[a-z]", file.read_text("utf-8"))
    ] == []
