"""The one error that a user's input can cause."""


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show as it is."""
