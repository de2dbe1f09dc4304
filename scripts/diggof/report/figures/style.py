"""The look that every figure shares, and how figures are saved."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from diggof.engine.registry import TESTS

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
PURPLE, SKY = "#cc79a7", "#56b4e9"
INK, GREY, PALE = "#1c2530", "#66707c", "#e2e6eb"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK, GREY)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
MINUS_LOG_P = "−log₁₀ p"
TITLE_HEIGHT, PANEL = 0.3, 3.4  # inches
# A key inside the axes is boxed, or its marker would pass for a point.
BOXED: dict[str, Any] = {"frameon": True, "edgecolor": PALE, "framealpha": 0.9, "borderpad": 0.3}
ABOVE_RIGHT: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1.01), "borderaxespad": 0, **BOXED}

# Place in PALETTE and in MARKERS. A colour serves twice only with another marker.
_KNOWN = {
    "diggof": (0, 0),
    "hc": (1, 1),
    "bj": (2, 2),
    "ghc": (3, 3),
    "gbj": (4, 4),
    "skat": (6, 5),
    "burden": (3, 7),
    "skato": (5, 6),
    "acatv": (7, 2),
    "omnibus": (4, 3),
    "minp": (7, 6),
    "rbj": (5, 4),
    "rhc": (4, 3),
    "mhc": (5, 1),
    "ihc": (3, 1),
    "ks": (6, 2),
    "simes": (5, 7),
    "bonferroni": (7, 3),
    "fdr": (3, 7),
    "auto": (0, 0),
    "simulation": (5, 5),
    "exact": (6, 6),
    "independent": (3, 3),
    "wam": (1, 1),
    "loess": (2, 2),
    "ecc": (4, 4),
    "moments": (7, 7),
}

_SETTINGS = {
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "grid.color": PALE,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "image.cmap": "cividis",
    "figure.dpi": 200,
    "axes.titley": 1.0,  # a fixed place spares a measurement of every tick
}


def new_figure(width: float, height: float, *, constrained: bool = True) -> Figure:
    """An empty figure of that size in inches. Placing the axes yourself draws it about twice as fast."""
    warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script shows as boxes
    matplotlib.style.use(["default", _SETTINGS])
    return Figure(figsize=(width, height), layout="constrained" if constrained else None)


def add_axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Axes at a place given in inches, whose labels need 0.5 inches below and 0.6 to the left."""
    across, up = figure.get_size_inches()
    axes = figure.add_axes((left / across, bottom / up, width / across, height / up))
    axes.xaxis.set_label_coords(0.5, -0.28 / height)
    axes.yaxis.set_label_coords(-0.38 / width, 0.5)
    return axes


def panel_figure(count: int, title: str, simulated: bool) -> tuple[Figure, list[Axes]]:
    """Squares of side PANEL under a heading, so that the page can cut them apart for a narrow screen."""
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = new_figure(columns * PANEL, rows * PANEL + TITLE_HEIGHT, constrained=False)
    add_title(figure, title, simulated)
    cells = (divmod(place, columns) for place in range(count))
    corners = ((column * PANEL + 0.68, (rows - 1 - row) * PANEL + 0.52) for row, column in cells)
    return figure, [add_axes(figure, *corner, 2.58, 2.58) for corner in corners]


def add_title(figure: Figure, text: str, simulated: bool) -> None:
    """Fill the top TITLE_HEIGHT with a heading and, if it applies, the mark of simulated data."""
    width, height = figure.get_size_inches()
    figure.text(0.08 / width, 1 - 0.06 / height, text, va="top", size=10.5)
    if simulated:
        mark_simulated(figure)


def say_empty(axes: Axes, text: str) -> None:
    """Put a sentence in place of a plot that has nothing to show."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)


def save_figure(figure: Figure, png: str | Path, pdf: str | Path) -> None:
    """Write both formats. Equal figures give equal bytes."""
    figure.savefig(png, format="png", metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    figure.savefig(pdf, format="pdf", dpi=300, metadata={"CreationDate": None, "Creator": "diggof"})


def mark_simulated(figure: Figure) -> None:
    """Say in the top right corner that the data are simulated."""
    width, height = figure.get_size_inches()
    corner = (1 - 0.08 / width, 1 - 0.06 / height)
    figure.text(*corner, "simulated data", ha="right", va="top", size=8, color=VERMILION)


def plain(text: str, limit: int = 40) -> str:
    """A user's text for a figure: one line of at most `limit` characters, never read as mathtext."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    if len(line) > limit:
        line = line[: limit - limit // 3 - 1] + "…" + line[-(limit // 3) :]
    return line.replace("$", r"\$")


def label(name: str) -> str:
    """How a test or method is written for readers."""
    return TESTS[name].label if name in TESTS else name.upper() if name in ("wam", "loess", "ecc") else name


def colour(name: str, among: Sequence[str] = ()) -> str:
    """The fixed colour of a test or method. A user's own test takes one that `among` leaves free."""
    return PALETTE[_place(name, among, 0)]


def look(name: str, among: Sequence[str] = ()) -> dict[str, Any]:
    """That colour with its marker, so that no series is known by colour alone."""
    return {"color": colour(name, among), "marker": MARKERS[_place(name, among, 1)]}


def _place(name: str, among: Sequence[str], field: int) -> int:
    if name in _KNOWN:
        return _KNOWN[name][field]
    taken = {_KNOWN[other][field] for other in among if other in _KNOWN}
    places = sorted(range(len(PALETTE)), key=lambda place: place in taken)
    own = [other for other in (*among, name) if other not in _KNOWN]
    return places[own.index(name) % len(places)]
