"""Draws the fronts of a comparison: a row for each instance, and the first criterion against each other one."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from shopfront.fronts.pareto import non_dominated
from shopfront_cli.workflows.study import Study

# Okabe and Ito's colours, each with a shape of its own.
_STYLES = tuple(
    zip(("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#000000"), "os^Dv<>", strict=True)
)


def plot_fronts(studies: Sequence[Study], path: Path) -> None:
    columns = max(1, max(len(study.comparison.criteria) for study in studies) - 1)
    figure = Figure(figsize=(4.5 * columns, 3.6 * len(studies) + 0.8), layout="constrained")
    for study, row in zip(studies, figure.subplots(len(studies), columns, squeeze=False), strict=True):
        criteria = study.comparison.criteria
        for column, axes in enumerate(row, start=min(1, len(criteria) - 1)):
            if column >= len(criteria):
                axes.set_visible(False)
                continue
            for group, (colour, marker) in zip(study.groups, cycle(_STYLES)):
                points = np.array([point.values for front in group.fronts for point in front.points])
                front = points[non_dominated(points)]
                axes.scatter(
                    front[:, 0],
                    front[:, column],
                    s=22,
                    marker=marker,
                    facecolors="none",
                    edgecolors=colour,
                    label=group.label,
                )
            axes.set(xlabel=criteria[0], ylabel=criteria[column])
            axes.grid(alpha=0.3)
            axes.locator_params(nbins=5)
        row[0].set_title(study.title, loc="left", parse_math=False)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=2 * columns,
        title="The front of all seeds together",
    )
    figure.savefig(path, dpi=110)
