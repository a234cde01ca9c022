"""The Typer commands. Each imports the engine late, so that `--help` stays quick."""
