"""Makes the README's picture from the real dashboard: `make screenshot`."""

import asyncio

from tests.support import ROOT
from tests.tui.dashboard.driving import scenario, watching

FILE = ROOT / "docs" / "screenshot.svg"


async def screenshot():
    async with watching(scenario("Hull layers"), (160, 44)) as viewer:
        await viewer.go_to(300)
        await viewer.press("n")
        return viewer.run_screen.as_svg()


if __name__ == "__main__":
    FILE.write_text(asyncio.run(screenshot()), "utf-8")
