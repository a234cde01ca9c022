"""A batch's statistics for programs: CSV and JSON, with every digit."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...engine.experiments import (
    Duel,
    Ranking,
    Row,
    Standings,
    Table,
    View,
    extra_value,
    question_columns,
    score_columns,
    time_duels,
    time_tests,
    times_of,
)
from ...engine.runs import JSON_FORMAT, finite
from ...instances.base.csv_writing import csv_text
from .compact import differences
from .comparison import table_title

_SCORE_FIELDS = (
    *("algorithm", "runs", "infeasible", "mean", "std", "best"),
    *("peak_population_mean", "peak_population_std"),
)
_GAP_FIELDS = ("gap", "gap_proven")
_COUNTS = ("wins", "ties", "losses")


def comparison_csv(
    tables: Sequence[Table], holm: bool, standings: Sequence[Standings] = ()
) -> Iterator[str]:
    """A row for each instance, weights, β and algorithm, with a column of p-values per rival."""
    rivals = list(dict.fromkeys(name for table in tables for name in table.algorithms))
    has_gaps = any(row.optimum for table in tables for row in table.rows)
    fields = (*_SCORE_FIELDS, *(_GAP_FIELDS if has_gaps else ()))
    fields += ("held_out",) * any(table.has_held_out for table in tables)
    is_paired = any(table.is_paired for table in tables)
    prefix = f"p_{'paired_' * is_paired}{'holm_' * holm}vs_"
    asked = question_columns([table.cell for table in tables])
    ends = (*(prefix + name for name in rivals), *(name.rstrip("_") for name in asked))
    added = _standings_columns(standings, rivals, _omnibus(is_paired))
    added += [f"{count}_vs_{name}" for name in rivals for count in _COUNTS] * is_paired
    scores = score_columns(table.cell for table in tables)
    yield csv_text([("instance", "weights", *scores, *fields, *ends, *added)])
    for table, its_standings in itertools.zip_longest(tables, standings):
        for row in table.rows:
            tests = {
                (table.algorithms[one], table.algorithms[other]): p_value
                for pair, p_value in row.p_values.items()
                for one, other in (pair, pair[::-1])
            }
            yield csv_text(
                (
                    *(table.instance, table.weights),
                    *map(table.cell.score_fields(row.beta).get, scores),
                    *(score.get(field) for field in fields),
                    *(tests.get((score["algorithm"], rival)) for rival in rivals),
                    *(extra_value(table.cell, name) for name in asked),
                    *map(_added_cells(table, its_standings, row, index).get, added),
                )
                for index, score in enumerate(_scores(table, row))
            )


def counts_json(view: View) -> dict[str, Any]:
    failed = [{"run": entry.job.title, "error": entry.error} for entry in view.failures]
    return {"format": JSON_FORMAT, "runs": view.total, "done": view.done, "failed": failed}


def comparison_json(
    view: View,
    tables: Sequence[Table],
    caveats: Sequence[str],
    holm: bool,
    standings: Sequence[Standings] = (),
) -> dict[str, Any]:
    return {
        **counts_json(view),
        "notes": list(caveats),
        "holm": holm,
        "paired": any(table.is_paired for table in tables),
        "tables": [
            {
                "instance": table.instance,
                "weights": table.weights,
                "problem": table.cell.problem,
                "title": table_title(table),
                **{name.rstrip("_"): value for name, value in table.cell.question.items()},
                "shared_repetitions": table.shared,
                "rows": [_row(table, row) for row in table.rows],
                **_times(table, holm),
                **(_standings_json(table, its_standings) if its_standings else {}),
            }
            for table, its_standings in itertools.zip_longest(tables, standings)
        ],
    }


def _tests(
    table: Table, p_values: dict[tuple[int, int], float], duels: Mapping[tuple[int, int], Duel]
) -> list[dict[str, Any]]:
    return [
        {"algorithms": [table.algorithms[index] for index in pair], "p": p_value}
        | _counts(duels.get(pair))
        for pair, p_value in p_values.items()
    ]


def _counts(duel: Duel | None) -> dict[str, int]:
    return {name: getattr(duel, name) for name in _COUNTS if duel}


def _omnibus(is_paired: bool) -> str:
    return "friedman_p" if is_paired else "kruskal_wallis_p"


def _times(table: Table, holm: bool) -> dict[str, Any]:
    """The times to each goal that runs have, under the name that the export gives them."""
    timed: dict[str, list[dict[str, Any]]] = {}
    for name, series in zip(table.algorithms, table.series, strict=True):
        if series.cell.has_goal:
            times = {"algorithm": name, **times_of(series)._asdict()}
            timed.setdefault(series.cell.goal_field, []).append(times)
    if not timed:
        return {}
    p_values = time_tests(table, corrected=holm)
    tests = _tests(table, p_values, time_duels(table))
    return {field: {"algorithms": found, "tests": tests} for field, found in timed.items()}


def _row(table: Table, row: Row) -> dict[str, Any]:
    tests = _tests(table, row.p_values, row.duels)
    record = table.cell.score_fields(row.beta) | {"algorithms": _scores(table, row), "tests": tests}
    if row.optimum:
        side = f"{table.cell.sense_at(row.beta).bound_side}_bound"
        record["optimum"] = {side: finite(row.optimum.cost), "proven": row.optimum.proven}
    return record


def _scores(table: Table, row: Row) -> list[dict[str, Any]]:
    records = []
    for name, score, peak in zip(table.algorithms, row.scores, table.peak_populations, strict=True):
        values = (name, score.runs, score.infeasible, *(score.cost or (None, None)), score.is_best)
        record = dict(zip(_SCORE_FIELDS, (*values, *(peak or (None, None))), strict=True))
        if score.gap is not None:
            record |= zip(_GAP_FIELDS, (finite(score.gap), score.gap_proven), strict=True)
        if score.held_out is not None:
            record["held_out"] = score.held_out
        records.append(record)
    return records


def _standings_json(table: Table, standings: Standings) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if standings.costs:
        costs = standings.costs.items()
        fields["rankings"] = [
            table.cell.score_fields(beta) | _ranking(table, one) for beta, one in costs
        ]
    if standings.times:
        fields["time_ranking"] = _ranking(table, standings.times)
    if standings.hypervolumes:
        shares, ranking = standings.hypervolumes
        algorithms = [
            {"algorithm": name, "mean": share and share.mean, "std": share and share.deviation}
            for name, share in zip(table.algorithms, shares, strict=True)
        ]
        fields["hypervolume"] = {"algorithms": algorithms, **_ranking(table, ranking)}
    return fields


def _standings_columns(
    standings: Sequence[Standings], rivals: Sequence[str], omnibus: str
) -> list[str]:
    columns = []
    if any(each.costs for each in standings):
        columns += ["number", omnibus, "tests", *(f"a12_vs_{name}" for name in rivals)]
    if any(each.hypervolumes for each in standings):
        columns += ["hypervolume_mean", "hypervolume_std"]
    return columns


def _added_cells(
    table: Table, standings: Standings | None, row: Row, algorithm: int
) -> dict[str, Any]:
    """One algorithm's cells, by title, for the columns that only some flags add."""
    cells: dict[str, Any] = {
        f"{name}_vs_{rival}": count
        for other, rival in enumerate(table.algorithms)
        for name, count in _counts(row.duels.get((algorithm, other))).items()
    }
    if standings and (ranking := standings.costs.get(row.beta)):
        cells |= {"number": algorithm + 1, _omnibus(table.is_paired): ranking.p_value}
        cells["tests"] = " ".join(differences(ranking, algorithm)).replace("−", "-")
        for (one, other), pair in ranking.pairs.items():
            if one == algorithm:
                cells[f"a12_vs_{table.algorithms[other]}"] = pair.a12
    if standings and standings.hypervolumes and (share := standings.hypervolumes.shares[algorithm]):
        cells |= {"hypervolume_mean": share.mean, "hypervolume_std": share.deviation}
    return cells


def _ranking(table: Table, ranking: Ranking) -> dict[str, Any]:
    pairs = [
        {
            "algorithms": [table.algorithms[one], table.algorithms[other]],
            "p_holm": pair.p_value,
            "a12": pair.a12,
            "significant": other in ranking.differences(one),
            **_counts(ranking.duels.get((one, other))),
        }
        for (one, other), pair in ranking.pairs.items()
        if one < other
    ]
    return {_omnibus(table.is_paired): ranking.p_value, "pairs": pairs}
