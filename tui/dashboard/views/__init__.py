"""Functions that turn a scene into lines of text and plots. Nothing here knows Textual."""
