"""People on their leading principal components."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from diggof.arrays import Bools, Floats
from diggof.report.figures import style


def pc_pairs(pcs: pd.DataFrame) -> list[list[str]]:
    """The components of each panel: up to three pairs, or a single component alone."""
    names = [name for name in pcs.columns if name.startswith("PC") and pcs[name].notna().any()][:6]
    return [names[max(min(start, len(names) - 2), 0) :][:2] for start in range(0, len(names), 2)]


def pc_figure(pcs: pd.DataFrame, flagged: Collection[str], simulated: bool) -> Figure:
    """The table of qc/pcs.tsv, which must have a component. `flagged` holds the IIDs to mark."""
    pairs = pc_pairs(pcs)
    figure, panels = style.panel_figure(len(pairs), "Principal components", simulated)
    for axes, pair in zip(panels, pairs, strict=True):
        people = pcs.dropna(subset=pair)
        if len(pair) == 1:
            axes.hist(people[pair[0]], bins=40, color=style.BLUE)
            axes.set(xlabel=pair[0], ylabel="People")
        else:
            _scatter(axes, people[pair].to_numpy(float), people["IID"].isin(flagged).to_numpy())
            axes.set(xlabel=pair[0], ylabel=pair[1])
        axes.yaxis.set_label_coords(-0.195, 0.5)  # further out, for ticks such as −0.005
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return figure


def _scatter(axes: Axes, points: Floats, flagged: Bools) -> None:
    many = len(points) > 5000
    size = 2 if many else 3.5
    axes.plot(*points[~flagged].T, "o", color=style.BLUE, ms=size, mew=0, alpha=0.55, rasterized=many)
    if flagged.any():
        marks = axes.plot(*points[flagged].T, "^", color=style.VERMILION, ms=size + 1, mew=0, rasterized=many)
        key = [f"flagged by quality control ({np.count_nonzero(flagged):,})"]
        axes.legend(marks, key, handletextpad=0, **style.ABOVE_RIGHT)
