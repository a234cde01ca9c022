"""An `Instance`, the `Content` and `LoadOptions` that it is built from, and each problem's data."""
