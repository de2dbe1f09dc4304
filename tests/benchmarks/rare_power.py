"""The power of each test on simulated effects in als_simulated. It redraws docs/images/rare_power.png."""

import common
import numpy as np

from diggof.report.figures import style
from support.null_traits import rare_variants
from support.rare_genes import SHARES, RareGene, power_table, windows
from support.workflow import REPOSITORY

TITLES = {"one direction": "Effects in one direction", "mixed": "Effects in both directions"}


def draw(table):
    figure = style.new_figure(8.6, 3.6)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (direction, title) in zip(panels, TITLES.items(), strict=True):
        for test in ("omnibus", "diggof", "burden", "skat", "skato", "acatv"):
            look = style.look(test) | ({"lw": 3, "ms": 7} if test == "omnibus" else {"lw": 1, "ms": 4.5})
            axes.plot(table.loc[direction, test].to_numpy(), label=style.label(test), **look)
        pair = table.loc[direction, "burden and SKAT"].to_numpy()
        axes.plot(pair, color=style.ORANGE, dashes=(4, 2), lw=1.2, label="Cauchy of burden\nand SKAT")
        axes.set_xticks(range(len(SHARES)), [f"{share:.0%}" for share in SHARES])
        axes.set(title=title, xlabel="Causal variants", ylim=(0, 0.75))
        axes.grid(axis="y")
    panels[0].set_ylabel("Power at 2.5×10⁻⁶ (simulated data)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(REPOSITORY / "docs" / "images" / "rare_power.png", dpi=130, metadata={"Software": None})


if __name__ == "__main__":
    genes = [RareGene(calls) for calls in windows(rare_variants(common.data("als_simulated"), 25_000), 6)]
    found = power_table(genes, 2000, np.random.default_rng(0))
    print(found.round(3).to_string())
    draw(found)
