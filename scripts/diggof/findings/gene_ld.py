"""How alike the results of neighbouring genes are through LD alone.

Two genes' correlation is that of their sums of z² under the null: the sum of r² over all pairs of their
variants, less the 1/N that chance adds to each pair (de Leeuw et al. 2015, PLoS Comput Biol 11:e1004219).
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from diggof.arrays import Floats, Ints

MOST_PEOPLE = 4096

_VARIANTS_PER_GENE = 32
_DIMENSIONS = 512  # people are summed in this many groups, which keeps r² but for a noise of 1/512
_REACH = 4e6  # bases, over which a correlation is tapered to 0
_MOST_NEIGHBOURS = 128  # on each side
_LARGEST_BLOCK = 700  # genes
_GENES_AT_ONCE = 32
_VARIANTS_AT_ONCE = 512


@dataclass(frozen=True)
class Block:
    """Genes that are taken to be independent of all others."""

    genes: Ints
    corr: Floats  # positive semi-definite
    distance: Floats  # of each gene from the first, in bases


@dataclass(frozen=True)
class GeneLD:
    """Every gene is in one block."""

    blocks: list[Block]
    mean_r2: Floats  # for each gene, between two of its variants

    def among(self, genes: Ints) -> "GeneLD":
        """The same for some of the genes, which are numbered anew in the order given."""
        numbers = np.full(len(self.mean_r2), -1)
        numbers[genes] = np.arange(len(genes))
        blocks = [
            Block(numbers[block.genes[kept]], block.corr[np.ix_(kept, kept)], block.distance[kept])
            for block in self.blocks
            if (kept := np.flatnonzero(numbers[block.genes] >= 0)).size
        ]
        return GeneLD(blocks, self.mean_r2[genes])


def gene_ld(variants: Sequence[Ints], chrom: Ints, middle: Floats, read: Callable[[Ints], Floats]) -> GeneLD:
    """The LD between genes, of which each has some `variants`, a chromosome's number and a middle.

    `read` gives the dosages (variants, people) of at most MOST_PEOPLE, with NaN for a missing call.
    """
    blocks, mean_r2 = [], np.zeros(len(variants))
    for number in np.unique(chrom):
        genes = np.flatnonzero(chrom == number)
        genes = genes[np.argsort(middle[genes], kind="stable")]
        for part in _cut(genes, middle):
            corr, mean_r2[part] = _correlate([_sample(variants[gene]) for gene in part], middle[part], read)
            blocks.append(Block(part, corr, middle[part] - middle[part[0]]))
    return GeneLD(blocks, mean_r2)


def _cut(genes: Ints, middle: Floats) -> Iterator[Ints]:
    """Runs of bounded length, parted at wide gaps."""
    if len(genes) <= _LARGEST_BLOCK:
        yield genes
        return
    margin = len(genes) // 4
    cut = margin + 1 + int(np.argmax(np.diff(middle[genes[margin:-margin]])))
    yield from _cut(genes[:cut], middle)
    yield from _cut(genes[cut:], middle)


def _scrambled(variants: Ints) -> Floats:
    """Numbers in [0, 1) that spread evenly over any run of variants."""
    return variants * 0.6180339887498949 % 1


def _sample(variants: Ints) -> Ints:
    """Some of a gene's variants. Genes that overlap choose the same ones."""
    if len(variants) <= _VARIANTS_PER_GENE:
        return variants
    return variants[np.argsort(_scrambled(variants), kind="stable")[:_VARIANTS_PER_GENE]]


def _correlate(variants: Sequence[Ints], middle: Floats, read: Callable[[Ints], Floats]) -> tuple[Floats, Floats]:
    """The correlation matrix of a run of genes, and the mean r² within each."""
    sizes = np.array([len(some) for some in variants])
    offsets = np.append(0, np.cumsum(sizes))
    distinct, places = np.unique(np.concatenate(variants), return_inverse=True)
    vectors = np.vstack(
        [_unit_vectors(some, read) for some in np.array_split(distinct, -(-len(distinct) // _VARIANTS_AT_ONCE))]
    )
    # Crowded genes are spread out, which bounds the work for each.
    along = np.cumsum(np.maximum(np.diff(middle, prepend=middle[0]) / _REACH, 1 / _MOST_NEIGHBOURS))
    sums = np.zeros((len(sizes), len(sizes)))
    for first in range(0, len(sizes), _GENES_AT_ONCE):
        stop = min(first + _GENES_AT_ONCE, len(sizes))
        reached = int(np.searchsorted(along, along[stop - 1] + 1))
        near = vectors[places[offsets[first] : offsets[reached]]]
        r2 = np.square(near[: offsets[stop] - offsets[first]] @ near.T)
        starts = offsets[first:reached] - offsets[first]
        by_gene = np.array([rows.sum(axis=0) for rows in np.split(r2, starts[1 : stop - first])])
        sums[first:stop, first:reached] = np.add.reduceat(by_gene, starts, axis=1)
    sums = np.triu(sums) + np.triu(sums, 1).T - np.outer(sizes, sizes) / vectors.shape[1]
    own = np.maximum(np.diag(sums), 1e-3)
    # Both factors are positive semi-definite, and so is their product.
    corr = sums / np.sqrt(np.outer(own, own)) * np.maximum(1 - np.abs(along - along[:, None]), 0)
    np.fill_diagonal(corr, 1)
    return corr.astype(np.float32), np.clip((own - sizes) / np.maximum(sizes * (sizes - 1), 1), 0, 1)


def _unit_vectors(variants: Ints, read: Callable[[Ints], Floats]) -> Floats:
    """A row for each variant, such that the product of two rows is their r."""
    dosages = read(variants)
    missing = np.isnan(dosages)
    dosages[missing] = 0
    dosages -= (dosages.sum(axis=1) / np.maximum((~missing).sum(axis=1), 1)).astype(dosages.dtype)[:, None]
    dosages[missing] = 0
    vectors = dosages[:, :_DIMENSIONS].copy()
    for start in range(_DIMENSIONS, dosages.shape[1], _DIMENSIONS):
        more = dosages[:, start : start + _DIMENSIONS]
        vectors[:, : more.shape[1]] += more
    # A variant too rare to be seen in these people still links the genes that share it.
    unseen = np.flatnonzero(np.abs(vectors).max(axis=1) < 1e-4)
    vectors[unseen, (_scrambled(variants[unseen]) * vectors.shape[1]).astype(int)] = 1
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
