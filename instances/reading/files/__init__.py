"""Turns a path or a DataFrame into a `Document` of text: unpacking, decoding and workbooks."""
