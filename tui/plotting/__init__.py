"""Plots as lines of text: numpy to braille, with no Textual in it."""
