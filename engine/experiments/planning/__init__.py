"""From a plan's TOML to the cells of a batch folder."""
