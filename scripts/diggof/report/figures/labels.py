"""Names beside points, placed so that none covers another."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg

from diggof.arrays import Floats
from diggof.report.figures.style import GREY

# Where a name may go: across, in half widths of the name, and up, in lines. The nearest come first.
_PLACES = [(0, 1), (1, 0), (-1, 0), (1, 1), (-1, 1), (0, 2), (1, 2), (-1, 2), (1, -1), (-1, -1)]
_PLACES += [(side, lines) for lines in (3, 4, 5) for side in (0, 1, -1)]


def place_labels(axes: Axes, names: Sequence[str], points: Floats, avoid: Floats, floor: float) -> None:
    """Write each name near its point, in order, leaving out those with no room.

    points (names, 2) and avoid (m, 2), the points to keep clear, are in data units, as is `floor`, the
    height that names stay above. The limits of the axes must be final.
    """
    figure = axes.get_figure(root=True)
    assert figure is not None
    renderer = FigureCanvasAgg(figure).get_renderer()
    unit = figure.dpi / 72
    to_pixels = axes.transData.transform
    dots = to_pixels(avoid)
    taken = np.hstack([dots - 2.5 * unit, dots + 2.5 * unit])  # boxes: left, bottom, right, top
    left, _, right, top = axes.bbox.extents
    bottom = to_pixels((0, floor))[1]
    for name, point in zip(names, points, strict=True):
        text = axes.text(point[0], point[1], name, size=8, ha="center", va="center", zorder=5)
        half = np.array([text.get_window_extent(renderer).width / 2 + 1.5 * unit, 5 * unit])
        anchor = to_pixels(point)
        for side, lines in _PLACES:
            centre = anchor + np.array([side * (half[0] + 4 * unit), lines * 9 * unit])
            box = np.concatenate([centre - half, centre + half])
            end = np.clip(anchor, box[:2], box[2:])
            path = np.linspace(anchor, end, 12)
            path = path[np.hypot(*(path - anchor).T) > 6 * unit]
            inside = box[0] >= left and box[2] <= right and box[1] >= bottom and box[3] <= top
            leader = np.hstack([path, path])
            if inside and not _overlap(np.vstack([box, leader]), taken):
                text.set_position(tuple(axes.transData.inverted().transform(centre)))
                taken = np.vstack([taken, box, leader])
                if len(path):
                    ends = axes.transData.inverted().transform([anchor, end])
                    axes.plot(*ends.T, color=GREY, linewidth=0.5, scalex=False, scaley=False)
                break
        else:
            text.remove()


def _overlap(boxes: Floats, others: Floats) -> bool:
    apart = (boxes[:, None, :2] > others[None, :, 2:]) | (boxes[:, None, 2:] < others[None, :, :2])
    return bool((~apart.any(axis=2)).any())
