"""What the full screens share: panels placed by hand, and a help made from their actions."""

from textual.geometry import Region
from textual.notifications import SeverityLevel
from textual.screen import Screen

from ...output.console import shown
from .actions import Actions
from .dialogs import help_dialog


class PanelScreen(Screen[None]):
    def __init__(
        self, actions: Actions, guide: dict[str, str], lead: dict[str, str] | None = None
    ) -> None:
        """`guide` has words on the screen and their meanings. The help begins with `lead`."""
        super().__init__()
        self.actions, self._guide, self._lead = actions, guide, lead or {}
        self._regions: dict[str, Region] | None = None

    @property
    def is_first(self) -> bool:
        screens = (screen for screen in self.app.screen_stack if isinstance(screen, PanelScreen))
        return next(screens, self) is self

    def put(self, regions: dict[str, Region]) -> None:
        """Put each widget in the region of its id, and hide those that have none."""
        if regions == self._regions:
            return
        self._regions = regions
        for widget in (child for child in self.children if child.has_class("placed")):
            region = regions.get(widget.id or "")
            widget.display = region is not None
            if region is not None:
                widget.styles.position = "absolute"
                widget.styles.offset = region.offset
                widget.styles.width, widget.styles.height = region.size

    def tell(
        self, words: object, severity: SeverityLevel = "information", timeout: float | None = None
    ) -> None:
        """Show a notification whose words may hold a user's text."""
        self.notify(shown(str(words)), severity=severity, timeout=timeout, markup=False)

    def action_help(self) -> None:
        self.app.push_screen(help_dialog(self.actions, self._guide, self._lead))

    def action_leave(self) -> None:
        """Back to the screen that opened this one; from the first, quit."""
        if self.is_first:
            self.app.exit()
        else:
            self.app.pop_screen()
