"""The Typer commands. Each uses the engine through its lazy doors, so that `--help` is quick."""
