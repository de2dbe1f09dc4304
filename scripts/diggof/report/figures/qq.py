"""QQ plots of gene p-values, with their confidence band and inflation factor."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.special import betaincinv, ndtri, ndtri_exp

from diggof.arrays import Floats, Ints
from diggof.report.figures import style
from diggof.report.figures.scale import Scale
from diggof.report.genes import GeneResults

_FEWEST_FOR_INFLATION = 20


def inflation(mlog10p: Floats) -> float | None:
    """The genomic inflation factor: the median p as a chi-square (1 df), over its null median."""
    if len(mlog10p) < _FEWEST_FOR_INFLATION:
        return None
    log_p = -float(np.median(mlog10p)) * math.log(10)
    return float((ndtri_exp(log_p - math.log(2)) / ndtri(0.25)) ** 2)


def null_band(n: int, ranks: Ints, coverage: float = 0.95) -> tuple[Floats, Floats]:
    """The pointwise lower and upper limits of −log10 p at `ranks`, among n independent null p-values."""
    tail = (1 - coverage) / 2
    low, high = (-np.log10(betaincinv(ranks, n + 1 - ranks, share)) for share in (1 - tail, tail))
    return low, high


def qq_figure(results: GeneResults) -> Figure:
    """One panel for each test, the lead test first, and in each panel every method."""
    tests = {test: series for test in results.lead_first if (series := results.by_method(test))}
    title = style.plain(results.trait, 20 if len(tests) < 2 else 50)
    figure, panels = style.panel_figure(max(len(tests), 1), title, results.simulated)
    if not tests:
        style.say_empty(panels[0], "No gene has a p-value")
        return figure
    scale = fit_scale([values for series in tests.values() for values in series.values()])
    for axes, (test, series) in zip(panels, tests.items(), strict=True):
        name = style.plain(style.label(test), 18)
        if len(results.methods) == 1:
            _draw(axes, {test: series[results.methods[0]]}, scale)
            axes.set_title(_with_inflation(name, series[results.methods[0]]))
        else:
            draw_methods(axes, series, scale)
            axes.set_title(name)
    return figure


def pathway_qq_figure(mlog10p: Floats, trait: str, simulated: bool) -> Figure:
    """One panel, of the pathways that have a p-value."""
    figure, (axes,) = style.panel_figure(1, style.plain(trait, 20), simulated)
    _draw(axes, {"pathways": mlog10p}, fit_scale([mlog10p]))
    axes.set_title("Pathways")
    return figure


def draw_methods(axes: Axes, series: Mapping[str, Floats], scale: Scale) -> None:
    """One test's −log10 p by each method, with a key that gives their inflation factors."""
    keys = [_with_inflation(style.label(method), values) for method, values in series.items()]
    axes.legend(_draw(axes, series, scale), keys, loc="upper left", handletextpad=0, **style.BOXED)


def _draw(axes: Axes, series: Mapping[str, Floats], scale: Scale) -> list[Line2D]:
    """Draw the −log10 p of each test or method in `series`. None may be empty or hold NaN."""
    n = max(len(values) for values in series.values())
    ranks = np.unique(np.geomspace(1, n, 150).round().astype(int))
    low, high = null_band(n, ranks)
    reach = math.log10(n + 1) * 1.05
    # The edge keeps the band of a single gene visible.
    axes.fill_between(_expected(ranks, n), scale(low), scale(high), color=style.PALE, lw=6 if n == 1 else 0)
    axes.plot([0, reach], [0, reach], color=style.GREY, linewidth=0.8)
    lines = []
    for place, (name, values) in enumerate(series.items()):
        x = _expected(np.arange(1, len(values) + 1), len(values))
        y = scale(np.sort(values)[::-1])
        # Points that would cover each other are drawn once.
        shown = np.diff(np.floor((x / reach + y / scale(scale.top)) * 600), prepend=-1) != 0
        look = style.look(name, list(series))
        lines += axes.plot(x[shown], y[shown], ls="", ms=3.6, mew=0, zorder=3 - place / 100, **look)
    axes.set_xlim(-0.015 * reach, reach)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.set_xlabel(f"Expected {style.MINUS_LOG_P}")
    scale.dress(axes, f"Observed {style.MINUS_LOG_P}")
    return lines


def _with_inflation(name: str, mlog10p: Floats) -> str:
    factor = inflation(mlog10p)
    return name if factor is None else f"{name}, λ = {factor:.2f}"


def _expected(ranks: Ints, n: int) -> Floats:
    return -np.log10(ranks / (n + 1))


def fit_scale(series: list[Floats]) -> Scale:
    """An axis that holds every series and the band."""
    band_top = null_band(max(map(len, series)), np.array([1]))[1][0]
    return Scale.fit(max(float(values.max()) for values in series), float(band_top))
