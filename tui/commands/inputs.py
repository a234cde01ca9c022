"""`fractile info` shows how an input is read; `fractile generate` writes it out as tables."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...engine import answers, runs, user_code
from ...instances.base.errors import counted, quoted
from .. import reports
from ..output.console import say, say_json
from ..output.numbers import full_text
from .flags import InstanceOptions, Json, Source, TerminalReporter, load_instance

if TYPE_CHECKING:
    from ...instances import Instance


def info(source: Source, options: InstanceOptions, as_json: Json = False) -> None:
    """Show how an input is read: its format, columns and costs."""
    from ...instances.loading.building import draft, summarise
    from ...instances.loading.functions import built_in_function
    from ...instances.loading.sources import read_source
    from ...instances.model.instance import costs_title

    if user_code.names_code(source) or built_in_function(source):
        _describe(load_instance(source, options), as_json)
        return
    reporter = TerminalReporter()
    whole = read_source(source, options, reporter)
    drafted = draft(whole, options, reporter)
    instance = None if drafted.lacks else drafted.instance()
    summary = summarise(whole, drafted, instance)
    for column in drafted.reading.rule_variances:
        reporter.warn(
            f"{quoted(column)} is uncertain, but its rule limits only the mean. Add 'at 95%' to "
            "the rule to keep it with that probability."
        )
    assumptions = answers.assumptions_of(instance, None) if instance else ()
    if as_json:
        say_json(summary | ({"assumptions": list(assumptions)} if assumptions else {}))
        return
    title = instance.kind.title(instance) if instance else summary["problem"]
    lines = {
        "name": summary["name"],
        "format": summary["source_format"],
        **(_graph_lines(summary) if summary["is_graph"] else {"items": f"{summary['size']:,}"}),
        "problem": title + ", maximised" * drafted.options.maximise,
        "weights": costs_title(drafted.weights, drafted.instance_seed, drafted.costs.note),
        "means": _extent_text(summary["mean"]),
        "variances": _extent_text(summary["variance"]),
        "fingerprint": summary["fingerprint"] or f"none yet; a run needs {summary['needs']}",
    }
    for title, text in lines.items():
        say(f"{title:<12} {text}")
    reports.say_reading(drafted.read_as, assumptions)


def _describe(instance: "Instance", as_json: bool) -> None:
    """`info` on an instance that code has made."""
    assert instance.code
    if as_json:
        say_json({"format": runs.JSON_FORMAT, **runs.instance_document(instance)})
        return
    code, function = instance.code, instance.function
    lines = {
        "name": instance.name,
        "code": f"{code.name}, digest {code.digest}" if code.digest else "built in",
        "problem": instance.kind.title(instance) + ", maximised" * instance.maximise,
    }
    if function:
        lines["objectives"], front = function.title, function.optimum
        lines["optimum"] = f"a front of {counted(len(front), 'point')}" if front else "not stated"
        if front and len(function.names) == 1:
            lines["optimum"] = full_text(front[0][0])
    else:
        lines |= {"elements": f"{instance.size:,}", "weights": instance.costs_title}
    for title, text in (lines | {"fingerprint": instance.fingerprint}).items():
        say(f"{title:<12} {text}")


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


def _graph_lines(summary: dict[str, Any]) -> dict[str, str]:
    largest = counted(summary["largest_component"], "node")
    repeats = counted(summary["repeats"], "repeated or reversed edge")
    lines = {
        "nodes": f"{summary['nodes']:,} ({summary['isolated']:,} isolated)",
        "edges": f"{summary['edges']:,}",
        "components": f"{summary['components']:,} (the largest has {largest})",
        "folded": f"{repeats}, {counted(summary['self_loops'], 'self-loop')}",
    }
    if summary["dropped_nodes"]:
        lines["dropped"] = f"{counted(summary['dropped_nodes'], 'node')} of other components"
    return lines


def _extent_text(extent: dict[str, float] | None) -> str:
    return "none" if extent is None else " to ".join(map(full_text, extent.values()))
