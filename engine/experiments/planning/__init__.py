"""From a `plan`'s TOML to a `grid` of cells, and from there into a batch folder (`merging`)."""
