"""People on their leading principal components."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from diggof.arrays import Bools, Floats
from diggof.report import style

_PANEL, _SIDE = 3.6, 2.6  # inches


def pc_pairs(pcs: pd.DataFrame) -> list[list[str]]:
    """The components of each panel: up to three pairs, or a single component alone."""
    names = [name for name in pcs.columns if name.startswith("PC") and pcs[name].notna().any()][:6]
    return [names[max(min(start, len(names) - 2), 0) :][:2] for start in range(0, len(names), 2)]


def pc_figure(pcs: pd.DataFrame, flagged: Collection[str], simulated: bool) -> Figure:
    """The table of qc/pcs.tsv, which must have a component. `flagged` holds the IIDs to mark."""
    pairs = pc_pairs(pcs)
    figure = style.new_figure(len(pairs) * _PANEL, 3.4 + style.TITLE_HEIGHT, constrained=False)
    style.add_title(figure, "Principal components", simulated)
    for place, pair in enumerate(pairs):
        axes = style.add_axes(figure, place * _PANEL + 0.8, 0.52, _SIDE, _SIDE)
        people = pcs.dropna(subset=pair)
        if len(pair) == 1:
            axes.hist(people[pair[0]], bins=40, color=style.BLUE)
            axes.set(xlabel=pair[0], ylabel="People")
        else:
            _scatter(axes, people[pair].to_numpy(float), people["IID"].isin(flagged).to_numpy())
            axes.set(xlabel=pair[0], ylabel=pair[1])
        axes.yaxis.set_label_coords(-0.55 / _SIDE, 0.5)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return figure


def _scatter(axes: Axes, points: Floats, flagged: Bools) -> None:
    many = len(points) > 5000
    axes.plot(*points[~flagged].T, "o", color=style.BLUE, ms=2 if many else 3.5, mew=0, alpha=0.55, rasterized=many)
    if flagged.any():
        label = f"flagged by quality control ({np.count_nonzero(flagged):,})"
        axes.plot(*points[flagged].T, "^", color=style.VERMILION, ms=4.5, mew=0, label=label, rasterized=many)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), handletextpad=0, borderaxespad=0)
