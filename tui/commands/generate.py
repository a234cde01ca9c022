"""`fractile generate`: an instance, written out as tables."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ..output.console import say, say_json
from .flags.instance import InstanceOptions, Source, load_instance
from .flags.run import Json


def generate(
    source: Source,
    options: InstanceOptions,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The folder for the tables.")
    ] = Path(),
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    as_json: Json = False,
) -> None:
    """Write an instance out as files that read back the same."""
    from ...instances.loading.writing import write_tables

    instance = load_instance(source, options)
    written = write_tables(instance, out, overwrite=force)
    first = str(written.files[0])
    arguments = [f"./{first}" if first.startswith("-") else first, *written.options.flags()]
    if as_json:
        files = list(map(str, written.files))
        fields = {"files": files, "arguments": arguments, "betas": instance.betas}
        say_json({"format": 1, **fields, "fingerprint": instance.fingerprint})
        return
    for file in written.files:
        say(f"Wrote {file}")
    say(f"To read it back, with the fingerprint {instance.fingerprint}:")
    say(f"  {shlex.join(['fractile', 'info', *arguments])}")
    if instance.betas:
        flags = " ".join(f"--beta {beta!r}" for beta in instance.betas)
        say(f"For the instance's own confidence level, run it with {flags}")
