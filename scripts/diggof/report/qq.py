"""QQ plots of gene p-values, with their confidence band and inflation factor."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import betaincinv, ndtri, ndtri_exp

from diggof.arrays import Floats, Ints
from diggof.report import style
from diggof.report.genes import GeneResults
from diggof.report.scale import Scale

FEWEST_FOR_INFLATION = 20
_PANEL, _SIDE = 3.4, 2.65  # inches


def inflation(mlog10p: Floats) -> float | None:
    """The genomic inflation factor: the median p as a chi-square of one degree of freedom, over its null median."""
    if len(mlog10p) < FEWEST_FOR_INFLATION:
        return None
    log_p = -float(np.median(mlog10p)) * math.log(10)
    return float((ndtri_exp(log_p - math.log(2)) / ndtri(0.25)) ** 2)


def null_band(n: int, ranks: Ints, coverage: float = 0.95) -> tuple[Floats, Floats]:
    """The pointwise lower and upper limits of −log10 p at `ranks`, among n independent null p-values."""
    tail = (1 - coverage) / 2
    low, high = (-np.log10(betaincinv(ranks, n + 1 - ranks, share)) for share in (1 - tail, tail))
    return low, high


def draw_qq(axes: Axes, series: Mapping[str, Floats], scale: Scale | None = None) -> None:
    """Draw the −log10 p of each test or method in `series`. None may be empty or hold NaN."""
    n = max(len(values) for values in series.values())
    scale = scale or _fit_scale(list(series.values()))
    ranks = np.unique(np.geomspace(1, n, 150).round().astype(int))
    low, high = null_band(n, ranks)
    reach = math.log10(n + 1) * 1.05
    axes.fill_between(_expected(ranks, n), scale(low), scale(high), color=style.PALE, linewidth=0)
    axes.plot([0, reach], [0, reach], color=style.GREY, linewidth=0.8)
    lines, labels = [], []
    for place, (name, values) in enumerate(series.items()):
        x = _expected(np.arange(1, len(values) + 1), len(values))
        y = scale(np.sort(values)[::-1])
        # Points that would cover each other are drawn once.
        shown = np.diff(np.floor((x / reach + y / scale(scale.top)) * 600), prepend=-1) != 0
        look = {"color": style.colour(name, list(series)), "marker": style.marker(name, list(series))}
        lines += axes.plot(x[shown], y[shown], ls="", ms=3.4, mew=0, zorder=3 - place / 100, **look)
        factor = inflation(values)
        labels.append(style.plain(style.label(name), 18) + ("" if factor is None else f", λ = {factor:.2f}"))
    axes.legend(lines, labels, loc="upper left", handletextpad=0, borderaxespad=0.2, markerscale=1.4)
    axes.set_xlim(-0.015 * reach, reach)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.set_xlabel(f"Expected {style.MINUS_LOG_P}")
    scale.dress(axes, f"Observed {style.MINUS_LOG_P}")


def qq_figure(results: GeneResults) -> Figure:
    """One panel for each test, the lead test first, and in each panel every method."""
    tests = sorted(results.tests, key=lambda test: test != results.lead)
    panels = {test: series for test in tests if (series := results.by_method(test))}
    columns = 2 if len(panels) == 4 else min(max(len(panels), 1), 3)
    rows = max(math.ceil(len(panels) / columns), 1)
    figure = style.new_figure(columns * _PANEL + 0.1, rows * _PANEL + 0.35, constrained=False)
    style.add_title(figure, style.plain(results.trait, 20 * columns), results.simulated)
    if not panels:
        style.say_empty(style.add_axes(figure, 0.4, 0.5, _SIDE, _SIDE), "No gene has a p-value")
        return figure
    scale = _fit_scale([values for series in panels.values() for values in series.values()])
    for place, (test, series) in enumerate(panels.items()):
        row, column = divmod(place, columns)
        axes = style.add_axes(figure, column * _PANEL + 0.65, (rows - 1 - row) * _PANEL + 0.52, _SIDE, _SIDE)
        alone = len(results.methods) == 1
        draw_qq(axes, {test: series[results.methods[0]]} if alone else series, scale)
        axes.set_title(style.plain(style.label(test), 28))
    return figure


def _expected(ranks: Ints, n: int) -> Floats:
    return -np.log10(ranks / (n + 1))


def _fit_scale(series: list[Floats]) -> Scale:
    band_top = null_band(max(map(len, series)), np.array([1]))[1][0]
    return Scale.fit(max(float(values.max()) for values in series), float(band_top))
