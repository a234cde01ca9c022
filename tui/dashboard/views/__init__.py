"""From a frame to lines of text and plots. Nothing here knows Textual."""
