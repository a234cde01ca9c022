"""Keys take effect in the order in which they were typed, however fast they come.

Textual hands a letter straight to the focused field, while a key with a binding, such as
Backspace, Tab or one that opens a dialog, first travels up to the application. In a burst, as SSH
delivers keys, later letters would overtake it.
"""

import asyncio
import collections
import contextlib

from textual import events
from textual.app import App
from textual.driver import Driver
from textual.message_pump import MessagePump

# A widget that closes may never answer.
_PATIENCE_SECONDS = 0.25


class KeysInOrder(App[None]):
    def __init__(self, driver: type[Driver] | None) -> None:
        super().__init__(driver)
        self._held: collections.deque[events.Event] = collections.deque()
        self._releasing: asyncio.Task[None] | None = None

    @property
    def has_keys_under_way(self) -> bool:
        return self._releasing is not None and not self._releasing.done()

    async def on_event(self, event: events.Event) -> None:
        is_typed = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if not is_typed or (isinstance(event, events.Key) and event.key == "ctrl+c"):
            await super().on_event(event)
        elif self.has_keys_under_way:
            self._held.append(event)
        else:
            await super().on_event(event)
            self._releasing = asyncio.create_task(self._release())

    async def _release(self) -> None:
        await self._settle()
        while self._held:
            self.call_later(super().on_event, self._held.popleft())
            await _caught_up(self)
            await self._settle()

    async def _settle(self) -> None:
        """Follow the key up to the application, then what it set off, until the focus rests."""
        followed: list[object] = []
        while self.screen_stack and followed[-2:] != [start := self.focused or self.screen] * 2:
            followed.append(start)
            for node in start.ancestors_with_self:
                await _caught_up(node)


async def _caught_up(node: MessagePump) -> None:
    """Wait until it has handled the messages that it has now."""
    done = asyncio.Event()
    if node.call_later(done.set):
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(done.wait(), _PATIENCE_SECONDS)
