"""How the p-values of a cohort's genes compare with the uniform distribution: the paper's QQ figure."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from diggof.paper.cohorts.stand_ins import PLANTED
from diggof.paper.figures.drawing import new_panels
from diggof.report.figures import style
from diggof.report.figures.qq import draw_methods, fit_scale, inflation
from diggof.report.genes import GeneResults
from diggof.status import Status

_LEVELS = (0.05, 0.01, 0.001)
_SERIES = ["settings", "test", "method"]


def gene_pvalues(runs: Mapping[str, GeneResults]) -> pd.DataFrame:
    """A row for each gene, test and method, under each run's settings.

    As in the paper, a gene of one variant is left out.
    """
    parts = []
    for settings, run in runs.items():
        genes = run.table[(run.table["status"] == Status.OK) & (run.table["n_variants"] > 1)]
        for test in run.tests:
            for method, suffix in run.suffixes(test).items():
                height = genes[f"mlog10p_{suffix}"]
                columns = {
                    "gene": genes["gene"],
                    "mlog10p": height,
                    "significant": height > run.threshold_height,
                }
                parts.append(pd.DataFrame({"settings": settings, "test": test, "method": method, **columns}))
    table = pd.concat(parts, ignore_index=True).dropna(subset="mlog10p")
    return table.assign(planted=table["gene"].isin(list(PLANTED)))


def calibration(pvalues: pd.DataFrame) -> pd.DataFrame:
    """For each series, how often the other genes are rejected, and how the planted ones rank."""
    rows = []
    for series, genes in pvalues.groupby(_SERIES, sort=False):
        planted, others = genes[genes["planted"]], genes[~genes["planted"]]
        heights = others["mlog10p"].to_numpy()
        ranks = genes["mlog10p"].rank(ascending=False, method="max")
        rows.append(
            {
                **dict(zip(_SERIES, series, strict=True)),
                "genes": len(others),
                "inflation": inflation(heights),
                **{f"share_below_{level}": np.mean(heights >= -np.log10(level)) for level in _LEVELS},
                "significant": others["significant"].sum(),
                "planted_significant": planted["significant"].sum(),
                "planted_ranks": ",".join(f"{rank:.0f}" for rank in sorted(ranks[planted.index])) or None,
            }
        )
    return pd.DataFrame(rows)


def quantiles(pvalues: pd.DataFrame) -> pd.DataFrame:
    """The points of the QQ figure. Planted genes are left out, so all should be on the diagonal."""
    table = pvalues.loc[~pvalues["planted"], [*_SERIES, "gene", "mlog10p"]]
    series = table.groupby(_SERIES, sort=False)["mlog10p"]
    expected = -np.log10(series.rank(ascending=False, method="first") / (series.transform("size") + 1))
    return table.assign(expected=expected)


def qq_figure(points: pd.DataFrame, trait: str, *, simulated: bool) -> Figure:
    """A row of panels for each run's settings, a panel for each test, and in it every method."""
    panels = points.groupby(["settings", "test"], sort=False)
    title = f"{style.plain(trait)}: genes of two or more variants" + ", planted genes left out" * simulated
    figure, grid = new_panels(title, panels.ngroups, points["test"].nunique(), simulated=simulated)
    for axes, ((settings, test), rows) in zip(grid, panels, strict=True):
        series = {str(method): part["mlog10p"].to_numpy() for method, part in rows.groupby("method", sort=False)}
        draw_methods(axes, series, fit_scale(list(series.values())))
        axes.set_title(f"{style.label(str(test))}, {settings}", size=9)
    return figure
