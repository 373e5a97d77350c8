"""The plan for a length and its cost: the `explain` command."""

from functools import partial

from chirpdft import notation
from chirpdft.algorithms.shared.integers import factorize
from chirpdft.analysis.cost import choices, index_maps, textbook
from chirpdft.api.results import Savable
from chirpdft.display import terminal
from chirpdft.display.charts import Axis, Bar, Bars
from chirpdft.display.pages import cost
from chirpdft.engine import plans
from chirpdft.reports import plain, report
from chirpdft.reports.cost import CostReport, IndexMap
from chirpdft.units import engineering
from chirpdft.writing import csv_text
from chirpdft.writing.documents import Document


def explain(
    length: str,
    *,
    algorithm: str,
    split: str | None,
    decimation: str | None,
    real: bool,
    bins: str | None,
    steps: bool,
    measure: bool,
) -> "Explanation":
    n, method = notation.COUNT(length), plans.method_named(algorithm, split, decimation)
    node, shape = plans.tree(n, method, real), plans.tree(n, method, False)
    maps = (IndexMap(title, rows) for title, rows in index_maps.of(shape)) if steps else ()
    return Explanation(
        length=n,
        factors=factorize(n),
        real=real,
        reason=choices.reason(n, method, real),
        plan=choices.branch(node),
        cheaper_lengths=choices.cheaper_lengths(node, real),
        textbook=textbook.counts(shape),
        bins=choices.few_bins(node, real, notation.COUNT(bins)) if bins else None,
        steps=tuple(maps) or None,
        alternatives=choices.alternatives(n, method, real, measure),
        **vars(choices.cost(node, real)),
    )


@report
class Explanation(CostReport, Savable):
    formats = ("txt", "json", "csv")

    def title(self) -> str:
        return f"A DFT of {self.length:,} points"

    def chart(self) -> Bars:
        counts = [float(max(row.multiplications + row.additions, 1)) for row in self.alternatives]
        span = min(counts) / 3, max(counts) * 3
        bars = (Bar(row, span[0], n, engineering(n, "", 3)) for row, n in enumerate(counts))
        names = tuple(row.algorithm for row in self.alternatives)
        axis = Axis("Real multiplications and additions", "")
        return Bars(axis, names, tuple(bars), span, logarithmic=True)

    def document(self) -> Document:
        table = plain(self.alternatives)
        rows = partial(csv_text.records, list(table[0]), table)
        return Document("cost", plain(self), rows, text=lambda: terminal.unstyled(cost.lines(self)))
