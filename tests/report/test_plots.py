from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from scipy import stats

from diggof.report.figures.manhattan import manhattan_figure
from diggof.report.figures.qq import inflation, null_band
from diggof.report.figures.scale import Scale
from diggof.report.genes import GeneResults
from support.results import gene_table


def test_the_inflation_factor_is_the_scale_of_the_chi_squares():
    squares = 1.3 * stats.chi2.ppf(np.linspace(0.001, 0.999, 999), 1)
    assert inflation(-np.log10(stats.chi2.sf(squares, 1))) == pytest.approx(1.3)


def test_the_band_holds_95_percent_of_null_p_values():
    heights = -np.log10(np.sort(np.random.default_rng(0).random((20_000, 50)))[:, [0, 9]])
    low, high = null_band(50, np.array([1, 10]))
    assert ((low < heights) & (heights < high)).mean(axis=0) == pytest.approx(0.95, abs=0.005)


def test_one_gene_at_1e_300_leaves_the_rest_most_of_the_axis():
    scale = Scale.fit(300, 6)
    assert scale(10) / scale(300) > 0.6
    assert scale(6) == 6


def test_no_label_of_a_crowded_manhattan_plot_covers_another():
    genes = gene_table(2000, hits=np.linspace(5, 9, 200))
    figure = manhattan_figure(GeneResults("y", genes, ["diggof"], ["auto"], 0.05, True))
    boxes = [text.get_window_extent(FigureCanvasAgg(figure).get_renderer()) for text in figure.axes[0].texts]
    assert len(boxes) > 10
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
