"""An instance, the content that it is built from, and each problem's data."""
