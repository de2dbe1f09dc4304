"""The Manhattan plot of genes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diggof.arrays import Floats
from diggof.genome.chromosomes import sort_key
from diggof.report.figures import style
from diggof.report.figures.labels import place_labels
from diggof.report.figures.scale import Scale
from diggof.report.genes import NO_CHROMOSOME, GeneResults
from diggof.wording import share_text

_MOST_LABELS = 25
_LOCUS = 1_000_000  # hits nearer than this to a better one are named only after every locus has a name
_UNPLACED = "other"
_SHADES = ("#3d6a92", "#9dbad3")
_WIDTH = 9.5  # of the axes, in inches


def manhattan_figure(results: GeneResults) -> Figure:
    """The lead test's −log10 p along the genome, with the threshold and the names of significant genes."""
    figure = style.new_figure(_WIDTH + 0.8, 3.9, constrained=False)
    axes = style.add_axes(figure, 0.65, 0.52, _WIDTH, 2.8)
    test = style.plain(style.label(results.lead), 20)
    style.add_title(figure, f"{style.plain(results.trait, 60)}: {test}", results.simulated)
    genes, n_hits = results.ranked, len(results.hits)
    if genes.empty:
        style.say_empty(axes, "No gene has a p-value")
        return figure
    values = genes[f"mlog10p_{results.lead}"].to_numpy(float)
    scale = Scale.fit(values[0], results.threshold_height + 0.5)
    scale.dress(axes, headroom=0.1)
    x, block = _lay_out(axes, genes)
    y = scale(values)
    size = float(np.interp(np.log10(len(genes)), [2, 4.3], [5, 2.8]))
    for parity, shade in enumerate(_SHADES):
        rest = n_hits + np.flatnonzero(block[n_hits:] % 2 == parity)
        axes.plot(x[rest], y[rest], "o", color=shade, ms=size, mew=0, rasterized=len(genes) > 5000)
    (hits,) = axes.plot(x[:n_hits], y[:n_hits], "D", color=style.VERMILION, ms=5, mec="white", mew=0.4, zorder=4)
    line = axes.axhline(results.threshold_height, color=style.VERMILION, linewidth=0.8, dashes=(4, 3))
    keys = [f"{n_hits:,} of {results.n_tested:,} significant", f"p = {share_text(results.threshold)}"]
    axes.legend([hits, line], keys, ncols=2, handletextpad=0.4, **style.ABOVE_RIGHT)
    named = _genes_to_name(x[:n_hits], block[:n_hits])
    points = np.column_stack([x, y])
    names = [style.plain(genes["gene"].iloc[row], 24) for row in named]
    place_labels(axes, names, points[named], points[:n_hits], results.threshold_height)
    return figure


def _lay_out(axes: Axes, genes: pd.DataFrame) -> tuple[Floats, Floats]:
    """Set up the x axis. Returns each gene's place on it and the number of its chromosome, both (genes,)."""
    middle = (genes["start"].to_numpy(float) + genes["end"].to_numpy(float)) / 2
    placed = ~genes["chrom"].isin(NO_CHROMOSOME).to_numpy() & (middle > 0)
    chrom = genes["chrom"].to_numpy(object)
    blocks = {name: np.flatnonzero(placed & (chrom == name)) for name in sorted(set(chrom[placed]), key=sort_key)}
    x, block = np.zeros(len(genes)), np.zeros(len(genes))
    if placed.all() and len(blocks) == 1:
        _position_axis(axes, middle, chrom[0])
        return middle, block
    spans = [float(np.ptp(middle[rows])) for rows in blocks.values()]
    total = max(sum(spans), float(_LOCUS))
    if not placed.all():
        rows = np.flatnonzero(~placed)
        spans.append(total * max(len(rows) / len(genes), 0.03))
        middle[rows[np.argsort(genes.index[rows])]] = np.linspace(0, spans[-1], len(rows))
        blocks[_UNPLACED] = rows
    gap, edge, centres = total * min(0.02, 0.15 / len(blocks)), 0.0, []
    for number, (rows, span) in enumerate(zip(blocks.values(), spans, strict=True)):
        room = max(span, total * 0.2 / len(blocks))
        x[rows] = edge + (room - span) / 2 + middle[rows] - middle[rows].min()
        block[rows] = number
        centres.append(edge + room / 2)
        edge += room + gap
    axes.set_xlim(-0.012 * edge, 1.012 * edge - gap)
    _name_chromosomes(axes, centres, list(blocks))
    axes.set_xlabel("Chromosome" if placed.any() else "Sets, in the order of the table")
    return x, block


def _position_axis(axes: Axes, middle: Floats, chrom: str) -> None:
    margin = max(float(np.ptp(middle)) * 0.03, 10_000)
    axes.set_xlim(middle.min() - margin, middle.max() + margin)
    axes.xaxis.set_major_formatter(lambda position, _: f"{position / 1e6:g}")
    axes.set_xlabel(f"Position on chromosome {style.plain(chrom)} (Mb)")


def _name_chromosomes(axes: Axes, centres: list[float], names: list[str]) -> None:
    """Label each chromosome that has room, starting from the last, as X matters more than 22."""
    letter = float(np.ptp(axes.get_xlim())) * 0.072 / _WIDTH
    ticks, free_below = {}, np.inf
    for centre, name in zip(centres[::-1], names[::-1], strict=True):
        text = style.plain(name, 12)
        half = (len(text) + 0.3) * letter / 2
        if centre + half <= free_below:
            ticks[centre], free_below = text, centre - half
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.tick_params(axis="x", length=0, pad=5)


def _genes_to_name(x: Floats, block: Floats) -> list[int]:
    """Rows among the hits, which come best first: the best of each locus, and then the others."""
    leads: list[int] = []
    others: list[int] = []
    for row in range(len(x)):
        near = (block[leads] == block[row]) & (np.abs(x[leads] - x[row]) < _LOCUS)
        (others if near.any() else leads).append(row)
        if len(leads) == _MOST_LABELS:
            break
    return (leads + others)[:_MOST_LABELS]
