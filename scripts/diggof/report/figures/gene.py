"""A top gene in three panels: p-values along it, its LD, and its sorted p-values against the boundary."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from diggof.arrays import Floats
from diggof.report.figures import style
from diggof.report.figures.scale import Scale
from diggof.report.genes import NO_CHROMOSOME, GeneResults
from diggof.report.top_genes import TopGene
from diggof.wording import p_text

_HEADROOM = 0.2  # for the keys
_LD_COLOURS = LinearSegmentedColormap.from_list("ld", ["#eef2f6", style.SKY, style.BLUE, "#08264a"])


def gene_figure(gene: TopGene, results: GeneResults, fit: str) -> Figure:
    """The three panels. Under any `fit` but marginal, the scores' correlation is no longer LD."""
    name, test = style.plain(gene.detail.gene, 36), style.plain(style.label(results.lead), 20)
    p = p_text(gene.row[f"mlog10p_{results.lead}"])
    title = f"{name} and {style.plain(results.trait, 30)}: {test} p = {p}"
    figure, (along, ld, ranked) = style.panel_figure(3, title, results.simulated)
    limits = gene.boundary.heights if gene.boundary else np.zeros(0)
    keep = min(limits[np.isfinite(limits)].max(initial=0), 15)
    scale = Scale.fit(float(gene.heights.max()), keep)
    _draw_along(along, gene, scale)
    _draw_ld(ld, gene.detail.corr, len(gene.heights))
    ld.set_title("LD between markers" if fit == "marginal" else f"Correlation of {fit} scores")
    _draw_ranked(ranked, gene, scale)
    return figure


def _draw_along(axes: Axes, gene: TopGene, scale: Scale) -> None:
    """Markers by position and shaded by LD with the best. The collapsed marker has no position."""
    pos, y, top = np.asarray(gene.detail.pos), scale(gene.heights), gene.order[0]
    placed = pos > 0
    if placed.any() and gene.row["chrom"] not in NO_CHROMOSOME:
        low, high = pos[placed].min(), pos[placed].max()
        margin = max((high - low) * 0.06, 100)
        x = np.where(placed, pos, high + 2 * margin) / 1e6
        axes.set_xlim((low - margin) / 1e6, x.max() + margin / 1e6)
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:.9g}")
        axes.set_xlabel(f"Position on chromosome {style.plain(gene.row['chrom'], 8)} (Mb)")
    else:
        x, placed = np.arange(1.0, len(y) + 1), placed | ~placed.any()
        axes.set_xlim(0.5 - len(y) / 30, len(y) + 0.5 + len(y) / 30)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        axes.set_xlabel("Marker, in genome order")
    r2 = gene.r2_with_top
    shades = _LD_COLOURS(np.full(len(y), 0.5) if r2 is None else r2)
    rest = gene.order[:0:-1][placed[gene.order[:0:-1]]]
    size = _dot_size(len(y))
    axes.scatter(x[rest], y[rest], size**2, shades[rest], edgecolors=style.GREY, linewidths=0.4)
    keys = axes.plot(x[top], y[top], "D", color=style.VERMILION, ms=6, mec="white", mew=0.4)
    names = [style.plain(gene.detail.ids[top], 22)]
    if not placed.all() and placed[top]:
        keys += axes.plot(x[~placed], y[~placed], "s", color=style.ORANGE, ms=5)
        names.append("collapsed")
    _legend(axes, keys, names)
    scale.dress(axes, headroom=_HEADROOM)
    axes.set_title("Markers along the gene")


def _draw_ld(axes: Axes, corr: Floats | None, n: int) -> None:
    """`corr` covers all n markers, or a sample at even steps."""
    if corr is None:
        style.say_empty(axes, "Too many markers to draw")
        return
    lower = np.ma.masked_array(corr**2, np.triu(np.ones(corr.shape, dtype=bool), 1))
    extent = (0.5, n + 0.5, n + 0.5, 0.5)
    axes.imshow(lower, _LD_COLOURS, vmin=0, vmax=1, interpolation="none", extent=extent, aspect="auto")
    ticks = sorted({1, (n + 1) // 2, n})
    sample = "" if len(corr) == n else f" ({len(corr)} shown)"
    axes.set(xticks=ticks, yticks=ticks, xlabel="Marker, in genome order" + sample)
    # The key lies in the empty upper triangle, which a single marker does not leave.
    if n > 1:
        key = (0.5 + 0.62 * n, 0.5 + 0.97 * n, 0.5 + 0.07 * n, 0.5 + 0.03 * n)
        axes.imshow(np.linspace(0, 1, 32)[None], _LD_COLOURS, interpolation="none", extent=key, aspect="auto")
        for place, text in ((0.62, "0"), (0.795, "r²"), (0.97, "1")):
            axes.text(place, 0.915, text, transform=axes.transAxes, ha="center", va="top", size=8)
        axes.set(xlim=extent[:2], ylim=extent[2:])


def _draw_ranked(axes: Axes, gene: TopGene, scale: Scale) -> None:
    n = len(gene.heights)
    x, y = np.log10(np.arange(1, n + 1)), scale(gene.heights[gene.order])
    size, crossing = _dot_size(n), gene.crossing
    scale.dress(axes, headroom=_HEADROOM)
    chance = scale(-np.log10(np.arange(1, n + 1) / (n + 1)))
    axes.plot(x, chance, color=style.GREY, linewidth=0.8, dashes=(4, 2), zorder=1)
    axes.plot(x[~crossing], y[~crossing], "o", color=style.BLUE, ms=size, mec="white", mew=0.3 * (n < 100))
    if gene.boundary is not None:
        steps = np.repeat(np.log10(np.maximum(np.arange(n + 1) + 0.5, 0.85)), 2)[1:-1]
        finite = np.where(np.isfinite(gene.boundary.heights), gene.boundary.heights, np.nan)
        line = np.repeat(scale(finite), 2)
        axes.fill_between(steps, line, axes.get_ylim()[1], color=style.VERMILION, alpha=0.07, linewidth=0)
        keys = axes.plot(steps, line, color=style.VERMILION, linewidth=1, zorder=1)
        names = [f"{style.plain(style.label(gene.boundary.test), 12)} boundary"]
        if crossing.any():
            keys += axes.plot(x[crossing], y[crossing], "^", color=style.VERMILION, ms=size + 1, mew=0)
            names.append("crosses")
        _legend(axes, keys, names)
    rounds = (1, 2, 5, 10, 20, 50, 100) if n <= 120 else (1, 10, 100, 1000, 10000)
    ticks = [rank for rank in rounds if rank <= n]
    axes.set_xticks(np.log10(ticks), map(str, ticks))
    axes.set_xlim(np.log10([0.85, max(n + 0.5, n * 1.12)]).tolist())
    axes.set_xlabel("Rank of the p-value (log scale)")
    axes.set_title("Sorted p-values")


def _legend(axes: Axes, keys: list[Line2D], names: list[str]) -> None:
    spacing = {"handlelength": 1.1, "handletextpad": 0.4, "columnspacing": 0.9, "borderaxespad": 0.2}
    axes.legend(keys, names, loc="upper right", ncols=2, **spacing, **style.BOXED)


def _dot_size(n: int) -> float:
    return float(np.interp(np.log10(n), [1.3, 2.7], [5.5, 3.2]))
