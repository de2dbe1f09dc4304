"""Who is in a stand-in cohort, and where its genes lie. Every job derives the same layout from the seed."""

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.genome.builds import LENGTHS
from diggof.paper.cohorts.stand_ins import PLANTED, StandIn
from diggof.paper.seeds import stream

_GENE_GAP = 50_000  # more than twice the window of config/crohn.yaml, so that genes share no variant


def lay_out_people(design: StandIn, seed: int) -> pd.DataFrame:
    """IID, case, gender and country, in the order of the populations."""
    rng = stream(seed, design.name, "people")
    sizes = [group.cases + group.controls for group in design.populations]
    case = [rng.permutation(size) < group.cases for size, group in zip(sizes, design.populations, strict=True)]
    return pd.DataFrame(
        {
            "IID": [f"SIM_{number:04}" for number in range(1, sum(sizes) + 1)],
            "case": np.concatenate(case),
            "gender": rng.choice(["female", "male"], sum(sizes)),
            "country": np.repeat([group.name for group in design.populations], sizes),
        }
    )


def lay_out_genes(design: StandIn, seed: int) -> pd.DataFrame:
    """gene, chrom, start, end (1-based, inclusive), n_variants and n_causal, in genome order."""
    rng = stream(seed, design.name, "genes")
    planted = ((np.arange(len(PLANTED)) + 0.5) * design.n_genes / len(PLANTED)).astype(int)
    names = np.array([f"SIM_GENE_{number:05}" for number in range(1, design.n_genes + 1)], dtype=object)
    names[planted] = list(PLANTED)

    sizes, n_causal = np.ones(design.n_genes, dtype=int), np.zeros(design.n_genes, dtype=int)
    sizes[planted], n_causal[planted] = np.transpose(list(PLANTED.values()))
    weights = rng.lognormal(0, design.size_skew, design.n_genes)
    weights[planted] = 0
    sizes += _apportion(design.n_variants - sizes.sum(), weights)

    room = {chrom: min(lengths[chrom] for lengths in LENGTHS.values()) for chrom in design.chromosomes}
    counts = _apportion(design.n_genes, np.array(list(room.values()), dtype=float))
    genes = pd.DataFrame({"gene": names, "chrom": np.repeat(design.chromosomes, counts), "n_variants": sizes})
    genes["n_causal"] = n_causal
    parts = genes.groupby("chrom", sort=False)
    return pd.concat(_place(part, room[str(chrom)], design.spacing) for chrom, part in parts)


def _place(genes: pd.DataFrame, length: int, spacing: int) -> pd.DataFrame:
    """Put genes end to end on a chromosome, closer than `spacing` only if they would not fit."""
    spacing = min(spacing, (length - len(genes) * _GENE_GAP) // genes["n_variants"].sum())
    spans = genes["n_variants"] * spacing
    ends = (spans + _GENE_GAP).cumsum()
    return genes.assign(start=ends - spans + 1, end=ends)


def _apportion(total: int, weights: Floats) -> Ints:
    """Whole numbers in proportion to `weights`, that add up to exactly `total`."""
    return np.diff(np.rint(np.cumsum(weights) / weights.sum() * total).astype(int), prepend=0)
