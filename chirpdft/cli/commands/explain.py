"""`chirpdft explain`"""

from functools import partial

import click

from chirpdft import plans
from chirpdft.algorithms import goertzel
from chirpdft.algorithms.direct import Direct
from chirpdft.algorithms.integers import factorize
from chirpdft.algorithms.node import Described, Node
from chirpdft.analysis.cost import choices, index_maps, textbook
from chirpdft.cli import options, running, values
from chirpdft.cli.jobs import Outcome
from chirpdft.cli.running import Request
from chirpdft.display.charts import Axis, Bar, Bars
from chirpdft.display.pages import Page, cost
from chirpdft.display.progress import Progress
from chirpdft.display.wording import Report
from chirpdft.errors import UsageError
from chirpdft.io import csv_text
from chirpdft.io.writing import Result
from chirpdft.units import engineering

FORMATS = ("txt", "json", "csv")


@running.command(
    "explain",
    FORMATS,
    click.argument("n", type=values.COUNT),
    options.method,
    options.option("--real", bool, "Count for real input, which is what audio is."),
    options.option(
        "--bins", values.COUNT, "Compare with Goertzel for this many bins.", metavar="K"
    ),
    options.option("--steps", bool, "Show the index maps of a small length."),
    options.option("--measure", bool, "Time the methods on this machine."),
    options.output(FORMATS),
    options.plot,
)
def command(
    request: Request,
    n: int,
    algorithm: str,
    split: str | None,
    decimation: str | None,
    real: bool,
    bins: int | None,
    steps: bool,
    measure: bool,
) -> None:
    """The plan for a length, and its exact cost.

    N may be anything up to 10^18. The plan shown is the one that runs.

    \b
    Examples:
      chirpdft explain 44100
      chirpdft explain 15 --steps
      chirpdft explain 1000 --split 2x500
    """
    request.targets.check(FORMATS, [])
    algorithm = options.algorithm_of(algorithm, split, decimation)
    node = plans.tree(n, algorithm, real)
    shape = plans.tree(n, algorithm, False)
    report: Report = {
        "length": n,
        "factors": factorize(n),
        "real": real,
        **_cost(node, real),
        "reason": choices.reason(n, algorithm, real),
        "plan": _tree(1, node),
        "cheaper_lengths": _cheaper(node, real),
        "textbook": textbook.counts(shape),
    }
    if bins:
        report["bins"] = _bins(node, real, bins)
    if steps:
        report["steps"] = [{"title": t, "rows": rows.tolist()} for t, rows in index_maps.of(shape)]
    with Progress("Timing"):
        report["alternatives"] = _alternatives(n, algorithm, real, measure)

    table = report["alternatives"]
    rows = partial(csv_text.records, list(table[0]), table)
    result = Result("cost", report, rows, text=lambda: list(map(click.unstyle, cost.lines(report))))
    request.targets.write(Outcome(report, result, _chart(report)), f"A DFT of {n:,} points")
    request.present(Outcome(report), Page(lambda report, _: cost.lines(report)))


def _cost(node: Node, real: bool) -> Report:
    work = node.work()
    return {
        "algorithm": node.method,
        "multiplications": work.multiplications,
        "additions": work.additions,
        "saving": Direct(node.length).work().operations / work.operations
        if work.operations
        else 1.0,
        "predicted_seconds": choices.seconds(node),
        "memory": choices.memory(node, real),
    }


def _tree(runs: int, node: Described) -> Report:
    work = node.work()
    return {
        "algorithm": node.method,
        "length": node.length,
        "runs": runs,
        "description": node.describe(),
        "multiplications": work.multiplications,
        "additions": work.additions,
        "parts": [_tree(*part) for part in node.parts()],
    }


def _alternatives(n: int, algorithm: str, real: bool, measure: bool) -> list[Report]:
    """One row for each method that fits. The chosen plan stands for its own method."""
    chosen, rows = plans.tree(n, algorithm, real), []
    names = [name for name in plans.fitting(n) if name != chosen.method or ":" in algorithm]
    for name in (algorithm, *names):
        row = _cost(plans.tree(n, name, real), real) | {"chosen": name == algorithm}
        row["algorithm"] = chosen.method if name == "auto" else name
        rows.append(row | ({"measured_seconds": choices.timed(n, name, real)} if measure else {}))
    return sorted(rows, key=lambda row: (not row["chosen"], row["predicted_seconds"]))


def _cheaper(node: Node, real: bool) -> Report:
    def described(other: Node) -> Report:
        ours, theirs = node.work(), other.work()
        return {
            "length": other.length,
            "algorithm": other.method,
            "operations_saved": 1 - theirs.operations / ours.operations,
            "time_saved": 1 - theirs.cost / ours.cost,
        }

    below, above = (other and described(other) for other in choices.cheaper_lengths(node, real))
    return {"below": below, "above": above}


def _bins(node: Node, real: bool, count: int) -> Report:
    if count > node.length:
        raise UsageError(f"--bins is more than the {node.length:,} that there are. Give fewer.")
    work, (by_count, by_time) = (
        goertzel.tone_work(node.length, count, real),
        choices.crossover(node, real),
    )
    return {
        "count": count,
        "cheaper": "goertzel" if count <= by_count else "transform",
        "multiplications": work.multiplications,
        "additions": work.additions,
        "crossover": by_count,
        "time_crossover": by_time,
    }


def _chart(report: Report) -> Bars:
    table = report["alternatives"]
    counts = [float(max(row["multiplications"] + row["additions"], 1)) for row in table]
    span = min(counts) / 3, max(counts) * 3
    bars = tuple(
        Bar(row, span[0], count, engineering(count, "", 3)) for row, count in enumerate(counts)
    )
    names = tuple(row["algorithm"] for row in table)
    return Bars(Axis("Real multiplications and additions", ""), names, bars, span, logarithmic=True)
