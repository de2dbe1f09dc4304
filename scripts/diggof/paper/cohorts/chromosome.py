"""Simulating one chromosome of a stand-in cohort."""

import numpy as np
import pandas as pd

from diggof.arrays import Ints
from diggof.paper.cohorts.coalescent import sample_variants
from diggof.paper.cohorts.layout import lay_out_genes, lay_out_people
from diggof.paper.cohorts.stand_ins import StandIn
from diggof.paper.seeds import stream
from diggof.progress import progress

# Runs of whole genes are simulated apart, as the coalescent's cost grows faster than the length.
_SEGMENT_VARIANTS = 300
_MISSING_SHARE = 0.002
_ALLELES = np.array([("A", "G"), ("G", "A"), ("C", "T"), ("T", "C"), ("A", "C"), ("G", "T")])


def simulate_chromosome(design: StandIn, chrom: str, seed: int) -> tuple[pd.DataFrame, Ints]:
    """Variants (chrom, pos, id, ref, alt) and calls (variants, people): copies of alt, or -1 if missing."""
    rng = stream(seed, design.name, "chromosome", chrom)
    people, genes = lay_out_people(design, seed), lay_out_genes(design, seed)
    genes = genes[genes["chrom"] == chrom]
    # A planted gene is a segment of its own, so that its neighbours are null.
    run = genes["n_variants"].cumsum() // _SEGMENT_VARIANTS
    planted = genes["n_causal"] > 0
    segments = genes.groupby((run.diff().ne(0) | planted | planted.shift(fill_value=False)).cumsum())
    calls = [_simulate_segment(design, part, people, rng) for _, part in progress(segments, f"chr{chrom}")]
    return _describe_variants(genes, chrom, rng), np.concatenate(calls)


def plant_effect(calls: Ints, n_causal: int, effect: float, people: pd.DataFrame, rng: np.random.Generator) -> Ints:
    """Deal the genotypes (variants, people) out again, so that the commonest variants raise the risk.

    Within each country, the cases get the genotypes of highest liability: a risk score of standard
    deviation `effect` plus logistic noise. That is the logistic model given the number of cases.
    """
    frequency = calls.mean(axis=1) / 2
    causal = np.argsort(np.abs(frequency - 0.5), kind="stable")[:n_causal]
    # Align the alleles with the first, or linked variants would cancel.
    signs = np.where(np.atleast_2d(np.cov(calls[causal]))[0] < 0, -1, 1)
    score = signs @ calls[causal]
    liability = effect * score / score.std() + rng.logistic(size=len(people))
    donors = np.empty(len(people), dtype=int)
    case = people["case"].to_numpy()
    for members in people.groupby("country").indices.values():
        shuffled = rng.permutation(members)
        donors[shuffled[np.argsort(case[shuffled], kind="stable")]] = members[np.argsort(liability[members])]
    return calls[:, donors]


def _simulate_segment(design: StandIn, genes: pd.DataFrame, people: pd.DataFrame, rng: np.random.Generator) -> Ints:
    sizes = {group.name: group.cases + group.controls for group in design.populations}
    haplotypes = sample_variants(design.ancestry, sizes, int(genes["n_variants"].sum()), rng).view(np.int8)
    calls: Ints = haplotypes[:, 0::2] + haplotypes[:, 1::2]
    if n_causal := int(genes["n_causal"].max()):
        calls = plant_effect(calls, n_causal, design.effect, people, rng)
    rows, columns = np.divmod(rng.integers(calls.size, size=round(calls.size * _MISSING_SHARE)), len(people))
    # Only homozygotes of a variant that has heterozygotes go missing, so none loses its last carrier.
    spare = (calls[rows, columns] != 1) & (calls == 1).any(axis=1)[rows]
    calls[rows[spare], columns[spare]] = -1
    return calls


def _describe_variants(genes: pd.DataFrame, chrom: str, rng: np.random.Generator) -> pd.DataFrame:
    spans = genes[["start", "end", "n_variants"]].itertuples(index=False)
    pos = np.concatenate([start + np.sort(rng.choice(end - start + 1, n, replace=False)) for start, end, n in spans])
    ref, alt = rng.choice(_ALLELES, len(pos)).T
    names = [f"sim{chrom}_{number}" for number in range(1, len(pos) + 1)]
    return pd.DataFrame({"chrom": chrom, "pos": pos, "id": names, "ref": ref, "alt": alt})
