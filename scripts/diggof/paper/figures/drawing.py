"""Drawing a `Plot` from its table."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from diggof.paper.figures.plots import AXIS_LABELS, FIGURES, Plot
from diggof.report.figures import style

_DASHES: tuple[Literal["-", "--", ":"], ...] = ("-", "--", ":")
_MARKS_PER_CURVE = 12


def draw(plot: Plot, table: pd.DataFrame) -> Figure:
    """The figure of `table`."""
    panels = list(table.groupby("panel", sort=False))
    figure, grid = new_panels(
        plot.title, len(panels), plot.columns, simulated=plot.simulated, solid=plot.kind == "surfaces"
    )
    for axes, (name, rows) in zip(grid, panels, strict=True):
        axes.set_title(str(name), size=9)
        _draw_panel(axes, plot, rows, table)
    if plot.kind == "maps":
        figure.colorbar(grid[0].collections[0], ax=grid, label=plot.colour, shrink=0.8)
    elif plot.kind != "surfaces":
        _add_legend(figure, plot, table)
    return figure


def draw_gene_nulls(table: pd.DataFrame, *, simulated: bool) -> Figure:
    """A row for each gene: its survival functions, then their errors."""
    curves = replace(FIGURES["survival_functions"], title="Null distribution of HC in the top genes")
    errors = replace(curves, y="relative_error", kind="curves")
    genes = table.groupby("panel", sort=False)
    figure, grid = new_panels(curves.title, 2 * genes.ngroups, 2, simulated=simulated)
    for axes, ((name, rows), plot) in zip(grid, product(genes, (curves, errors)), strict=True):
        axes.set_title(style.plain(str(name)), size=9)
        _draw_panel(axes, plot, rows, table)
    _add_legend(figure, curves, table)
    return figure


def new_panels(
    title: str, count: int, columns: int, *, simulated: bool, solid: bool = False
) -> tuple[Figure, list[Any]]:
    """A titled figure and its `count` axes, row by row; `solid` ones have three dimensions."""
    rows = -(-count // columns)
    figure = style.new_figure(3.0 * columns + 1.6, 2.5 * rows + 0.8)
    figure.suptitle(title, x=0.01, ha="left", size=11)
    if simulated:
        style.mark_simulated(figure)
    projection = "3d" if solid else None
    return figure, [figure.add_subplot(rows, columns, place + 1, projection=projection) for place in range(count)]


def _draw_panel(axes: Any, plot: Plot, rows: pd.DataFrame, table: pd.DataFrame) -> None:
    """Draw `rows`, in the colours and scales that suit the whole `table`."""
    _KINDS[plot.kind](axes, plot, rows, table)
    axes.set_xlabel(AXIS_LABELS.get(plot.x, plot.x))
    axes.set_ylabel(AXIS_LABELS.get(plot.y, plot.y))


def _add_legend(figure: Figure, plot: Plot, table: pd.DataFrame) -> None:
    """One legend beside the panels: the colours, then the line styles."""
    names = _levels(table, plot.colour)
    handles = [Line2D([], [], label=style.label(name), **_look(name, names)) for name in names]
    handles += [
        Line2D([], [], label=name, color=style.INK, linestyle=dash)
        for name, dash in zip(_levels(table, plot.dash), _DASHES, strict=False)
    ]
    if len(handles) > 1:
        figure.legend(handles=handles, loc="outside right center")


def _curves(axes: Any, plot: Plot, rows: pd.DataFrame, table: pd.DataFrame) -> None:
    names, dashes = _levels(table, plot.colour), _levels(table, plot.dash)
    for key, curve in rows.groupby([plot.colour, *([plot.dash] if plot.dash else [])], sort=False):
        dash = _DASHES[dashes.index(str(key[1]))] if plot.dash else "-"
        # Marks are staggered, so that curves that coincide can still be told apart.
        every = max(1, len(curve) // _MARKS_PER_CURVE)
        marks = (names.index(str(key[0])) % every, every)
        look = _look(str(key[0]), names)
        axes.plot(curve[plot.x], curve[plot.y], linestyle=dash, markevery=marks, linewidth=1.1, **look)
    axes.grid(axis="y")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=rows[plot.x].dtype.kind == "i"))
    if plot.y == "power":
        axes.set_ylim(0, 1.03)


def _log_curves(axes: Any, plot: Plot, rows: pd.DataFrame, table: pd.DataFrame) -> None:
    _curves(axes, plot, rows[rows[plot.y] > 0], table)
    axes.set_yscale("log")


def _bars(axes: Any, plot: Plot, rows: pd.DataFrame, table: pd.DataFrame) -> None:
    names = _levels(table, plot.colour)
    width = 0.9 / len(names)
    for place, name in enumerate(names):
        bars = rows[rows[plot.colour] == name]
        shift = (place - (len(names) - 1) / 2) * width
        axes.bar(bars[plot.x] + shift, bars[plot.y], width, color=style.colour(name, names))
    axes.axhline(0, color=style.GREY, linewidth=0.5)


def _surfaces(axes: Any, plot: Plot, rows: pd.DataFrame, table: pd.DataFrame) -> None:
    low, high = table[plot.colour].min(), table[plot.colour].max()
    axes.plot_surface(*_grid(plot, rows), cmap="cividis", vmin=low, vmax=high, linewidth=0)
    axes.set(zlim=(low, high), xticks=[-1, 0, 1], yticks=[-1, 0, 1], zticks=[0, 1, 2])
    axes.set_box_aspect(None, zoom=0.9)
    axes.view_init(25, -120)


def _maps(axes: Any, plot: Plot, rows: pd.DataFrame, table: pd.DataFrame) -> None:
    reach = table[plot.colour].abs().max()
    axes.pcolormesh(*_grid(plot, rows), cmap="RdBu_r", vmin=-reach, vmax=reach, rasterized=True)
    axes.set_aspect("equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True))


def _grid(plot: Plot, rows: pd.DataFrame) -> tuple[Any, Any, Any]:
    values = rows.pivot(index=plot.y, columns=plot.x, values=plot.colour)
    x, y = np.meshgrid(values.columns, values.index)
    return x, y, values.to_numpy()


def _levels(table: pd.DataFrame, column: str | None) -> list[str]:
    return table[column].unique().tolist() if column else []


def _look(name: str, names: list[str]) -> dict[str, Any]:
    return style.look(name, names) | {"markersize": 3}


_KINDS: dict[str, Callable[[Any, Plot, pd.DataFrame, pd.DataFrame], None]] = {
    "curves": _curves,
    "log curves": _log_curves,
    "bars": _bars,
    "surfaces": _surfaces,
    "maps": _maps,
}
