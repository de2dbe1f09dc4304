"""False positives over nominal of the aggregate tests, for simulated null traits on als_simulated."""

import common

from support.null_traits import rare_variants
from support.rare_genes import MaskedGene, level_ratios, windows

genes = [MaskedGene(calls, 200_000) for calls in windows(rare_variants(common.data("als_simulated"), 8000), 6)]
for trait in ("binary, 50% cases", "binary, 1% cases", "log-normal"):
    print(f"{trait}\n{level_ratios(trait, genes, fits=10, shifts=4000).round(2)}\n", flush=True)
