"""pathways.tsv: whether each pathway's genes are more associated than other genes."""

from enum import StrEnum

import numpy as np
import pandas as pd
from scipy import sparse, special

from diggof.arrays import Floats, Ints
from diggof.findings.fdr import q_values
from diggof.findings.gene_ld import GeneLD
from diggof.findings.loci import FLANK
from diggof.findings.pathway_files import Pathways, indicators
from diggof.findings.regression import Estimates, Regression
from diggof.names import significance_threshold
from diggof.status import Status

FEWEST_GENES = 50  # in the run

_FEWEST_MEMBERS = 2
_TOP_GENES = 5
_KNOTS, _GENES_BEYOND_KNOT = (0.5, 0.15, 0.04, 0.01), 30  # shares of the genes, the largest first
_MHC = "6", 25_000_000, 34_000_000  # wide enough for every human build
# What one locus may add to a pathway's z. Alone, it then gives no p-value below 0.02.
_ALLOWANCE = 2.0
_STRICT_ALLOWANCE = 0.5  # for the MHC and the strongest loci
_STRONGEST_LOCI = 3
_SMALLEST_P = 5e-324


class PathwayStatus(StrEnum):
    OK = Status.OK
    UNKNOWN = "no gene is in the gene table"
    UNTESTED = "no gene was tested"
    TOO_SMALL = "only one gene was tested"
    NO_CONTRAST = "too few other genes to compare with"
    SMALL_RUN = f"the run tested fewer than {FEWEST_GENES} genes"


def pathway_table(
    pathways: Pathways, genes: pd.DataFrame, ld: GeneLD, loci: pd.DataFrame, alpha: float
) -> pd.DataFrame:
    """A row for each pathway, the best first.

    `genes` are those tested, as in `ld`: gene, chrom, start, end, size, mlog10p, and locus, 0 for none.
    `loci` has locus, chrom, start, end, lead_gene and mlog10p.
    """
    meant = pathways.meant[:, pathways.genes.get_indexer(genes["gene"])]
    sets = (pathways.listed @ meant).sign()
    sets.sort_indices()
    n_known, n_tested = (pathways.listed @ np.sign(each.sum(axis=1)) for each in (pathways.meant, meant))
    sizes = np.diff(sets.indptr)
    reasons = {
        PathwayStatus.UNKNOWN: n_known == 0,
        PathwayStatus.UNTESTED: sizes == 0,
        PathwayStatus.TOO_SMALL: np.minimum(n_tested, sizes) < _FEWEST_MEMBERS,
        PathwayStatus.SMALL_RUN: np.full(len(sizes), len(genes) < FEWEST_GENES),
        PathwayStatus.NO_CONTRAST: len(genes) - sizes < FEWEST_GENES // 2,
    }
    table = pd.DataFrame(
        {
            "pathway": pathways.names,
            "n_genes": np.diff(pathways.listed.indptr),
            "n_tested": n_tested.astype(int),
            "status": np.select(list(reasons.values()), list(reasons), PathwayStatus.OK).astype(object),
        }
    )
    tested = np.flatnonzero(table["status"] == PathwayStatus.OK)
    found = _test(sets[tested], genes, ld, loci).set_axis(tested) if len(tested) else pd.DataFrame()
    table = table.join(found.reindex(columns=["beta", "se", "p", "q", "mlog10p", "bounded_locus"]))
    table.loc[(table["status"] == PathwayStatus.OK) & table["p"].isna(), "status"] = PathwayStatus.NO_CONTRAST
    table.insert(table.columns.get_loc("q") + 1, "top_genes", _top_genes(sets, genes))
    table = table.sort_values("mlog10p", ascending=False, kind="stable")
    hits = table.index[table["p"] < significance_threshold(alpha, table["p"].count())]
    table["group"] = pd.Series(table["pathway"][hits].to_numpy()[overlap_groups(sets[hits.to_numpy()])], hits)
    return table


def overlap_groups(sets: sparse.csr_array) -> Ints:
    """For sets in order of merit, the first with which each shares more than half of the smaller one's genes."""
    sizes, groups = np.diff(sets.indptr), np.full(sets.shape[0], -1)
    for first in range(len(groups)):
        if groups[first] < 0:
            shared = sets @ sets[[first]].toarray()[0]
            groups[(groups < 0) & (2 * shared > np.minimum(sizes, sizes[first]))] = first
    return groups


def _test(sets: sparse.csr_array, genes: pd.DataFrame, ld: GeneLD, loci: pd.DataFrame) -> pd.DataFrame:
    # Ranks bound the influence of any one gene, and give inflated or discrete p-values the same scale.
    scores = special.ndtri((genes["mlog10p"].rank().to_numpy() - 0.5) / len(genes))
    regression = Regression(scores, _covariates(genes, ld), genes["size"].to_numpy(float), ld)
    estimates = regression.test(sets)
    z, bounded = _bound(regression, sets, estimates, *_regions(genes, loci))
    p = special.stdtr(regression.degrees_of_freedom, -z)
    mlog10p = np.where(p > 1e-300, -np.log10(np.maximum(p, _SMALLEST_P)), -special.log_ndtr(-z) / np.log(10)) + 0.0
    p = np.maximum(p, _SMALLEST_P)
    columns = {"beta": z * estimates.se, "se": estimates.se, "p": p, "q": q_values(p), "mlog10p": mlog10p}
    return pd.DataFrame(columns | {"bounded_locus": bounded})


def _covariates(genes: pd.DataFrame, ld: GeneLD) -> Floats:
    """What raises a gene's score under a polygenic trait: its variants, their LD, and its length."""
    size = genes["size"].to_numpy(float)
    length = np.maximum(genes["end"] - genes["start"], 0).to_numpy(float) + 1
    tagged = 1 + (size - 1) * ld.mean_r2
    on_x = genes["chrom"].to_numpy() == "X"
    # A smooth curve in size leaves the largest genes above it.
    knots = np.quantile(np.log(size), [1 - share for share in _KNOTS if share * len(size) >= _GENES_BEYOND_KNOT])
    bends = np.maximum(np.log(size)[:, None] - knots, 0)
    plain = [size, np.log(size), length, np.log(length), np.log(tagged), np.sqrt(size * tagged), on_x]
    return np.column_stack([*plain, bends])


def _regions(genes: pd.DataFrame, loci: pd.DataFrame) -> tuple[Ints, pd.DataFrame]:
    """The stretches whose influence is bounded, with a name and an allowance; and each gene's, or -1."""
    loci = loci.sort_values("mlog10p", ascending=False, kind="stable")
    chrom, names = pd.factorize(genes["chrom"])
    numbers = {name: number for number, name in enumerate(names)}
    start, end, own = (genes[name].to_numpy() for name in ("start", "end", "locus"))

    def within(name: str, first: int, last: int) -> np.ndarray:
        return (chrom == numbers.get(name, -1)) & (end >= max(first, 1)) & (start <= last)

    region = np.where(within(*_MHC), 0, -1)
    for number, locus in enumerate(loci.itertuples(), 1):
        near = within(locus.chrom, locus.start - FLANK, locus.end + FLANK) & (own == 0) & (locus.end > 0)
        region[(region < 0) & (near | (own == locus.locus))] = number
    allowance = np.where(np.arange(len(loci) + 1) <= _STRONGEST_LOCI, _STRICT_ALLOWANCE, _ALLOWANCE)
    return region, pd.DataFrame({"name": ["MHC", *loci["lead_gene"]], "allowance": allowance})


def _bound(
    regression: Regression, sets: sparse.csr_array, estimates: Estimates, region: Ints, regions: pd.DataFrame
) -> tuple[Floats, np.ndarray]:
    """Each set's z, held to an allowance above that without its most influential region; and that region's name."""
    inside = np.flatnonzero(region >= 0)
    shares = regression.shares(sets) @ indicators(inside, region[inside], (len(region), len(regions)))
    largest = np.where(shares.max(axis=1).toarray() > 0, shares.argmax(axis=1), -2)
    rest = sets.copy()
    rest.data[region[sets.indices] == np.repeat(largest, np.diff(sets.indptr))] = 0
    rest.eliminate_zeros()
    held, limit = np.flatnonzero(largest >= 0), np.full(len(largest), np.inf)
    limit[held] = np.nan_to_num(regression.test(rest[held]).z) + regions["allowance"].to_numpy()[largest[held]]
    names = np.where(limit < estimates.z, regions["name"].to_numpy(object)[np.maximum(largest, 0)], np.array(None))
    return np.minimum(estimates.z, limit), names


def _top_genes(sets: sparse.csr_array, genes: pd.DataFrame) -> list[str | None]:
    order = np.argsort(-genes["mlog10p"].to_numpy(), kind="stable")
    ranked, names = sets[:, order].sorted_indices(), genes["gene"].to_numpy(object)[order]
    return [",".join(names[members[:_TOP_GENES]]) or None for members in np.split(ranked.indices, ranked.indptr[1:-1])]
