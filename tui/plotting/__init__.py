"""Plots as lines of text: axes, a braille canvas, graph layout and SVG. No Textual is in it."""
