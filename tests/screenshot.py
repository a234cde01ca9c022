"""Makes the README's picture from the real dashboard: `make screenshot`."""

import asyncio
import os

from fractile.tui.dashboard.launch.scenarios import SCENARIOS
from tests.picture import svg_of
from tests.support import ROOT
from tests.tui.dashboard.driving import solved, watching

FILE = ROOT / "docs" / "screenshot.svg"


async def screenshot():
    async with watching(solved(SCENARIOS[0].recipe()), (132, 42)) as viewer:
        await viewer.go_to(6000)
        await viewer.press("n")
        return svg_of(viewer.segments)


if __name__ == "__main__":
    os.environ["COLORTERM"] = "truecolor"
    os.environ.pop("NO_COLOR", None)
    FILE.write_text(asyncio.run(screenshot()), "utf-8")
