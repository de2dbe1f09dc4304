"""From a trait's results to its pathways."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from diggof.findings.gene_ld import MOST_PEOPLE, GeneLD, gene_ld
from diggof.findings.loci import gene_names, load_loci
from diggof.findings.pathway_files import Pathways
from diggof.findings.pathways import pathway_table
from diggof.io import npz
from diggof.io.genotypes.people import MALE
from diggof.io.tables.tsv import read_table
from diggof.sets.batches import load_groups, member_genes
from diggof.status import Status
from diggof.store.genotypes import Genotypes

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PathwayFiles:
    name: str
    groups: str
    loci: str
    genes: str  # a table with a row for each gene, whatever its masks


class PathwayFinder:
    """Traits with the same groups share the LD between their genes. `column` holds the genes' −log10 p."""

    def __init__(self, pathways: Pathways, indexes: Sequence[str], qc: str, column: str, alpha: float) -> None:
        self._pathways, self._genotypes, self._column, self._alpha = pathways, Genotypes(indexes), column, alpha
        people = npz.load_frame(qc, "people", ["sex", "status"])
        kept = np.flatnonzero(people["status"] == Status.OK)
        self._people, self._males = kept[:: -(-len(kept) // MOST_PEOPLE)], people["sex"].to_numpy() == MALE
        self._known: dict[str, tuple[pd.DataFrame, GeneLD]] = {}

    def table(self, files: PathwayFiles) -> pd.DataFrame:
        if files.groups not in self._known:
            self._known = {files.groups: self._genes(files.groups)}
        (genes, ld), loci = self._known[files.groups], load_loci(files.loci)
        results = read_table(files.genes, text=["gene"], usecols=["gene", self._column])
        heights = results.set_index("gene")[self._column].reindex(genes["gene"]).to_numpy(float)
        locus = loci.genes.groupby("name")["locus"].first().reindex(genes["gene"], fill_value=0).to_numpy(int)
        tested = np.flatnonzero(np.isfinite(heights))
        genes = genes.assign(mlog10p=heights, locus=locus).iloc[tested].reset_index(drop=True)
        table = pathway_table(self._pathways, genes, ld.among(tested), loci.table, self._alpha)
        if not table["p"].count():
            log.warning(f'Trait "{files.name}": no pathway could be tested. The `status` in pathways.tsv says why.')
        return table

    def _genes(self, path: str) -> tuple[pd.DataFrame, GeneLD]:
        """Each gene that has a variant, once, with the variants of all its masks."""
        groups, variants = load_groups(path), npz.load_frame(path, "variants", ["row", "usable"])
        numbers, names = pd.factorize(gene_names(groups.table))
        usable, n_rows = variants["usable"].to_numpy()[groups.members], self._genotypes.n_variants
        rows = variants["row"].to_numpy()[groups.members]
        pairs = np.sort((numbers[member_genes(groups)] * n_rows + rows)[usable])
        owners, rows = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], n_rows)
        present, starts, sizes = np.unique(owners, return_index=True, return_counts=True)
        genes = groups.table.iloc[np.unique(numbers, return_index=True)[1][present]][["chrom", "start", "end"]]
        genes = genes.assign(gene=names[present], size=sizes).reset_index(drop=True)
        members = np.split(rows, starts[1:]) if len(rows) else []
        # Sets with no position are put in the order of their variants in the genotype files.
        middle = np.where(genes["end"] > 0, (genes["start"] + genes["end"]) / 2, rows[starts + sizes // 2])
        chrom = 2 * pd.factorize(genes["chrom"])[0] + (genes["end"] > 0).to_numpy()
        read = partial(self._genotypes.read, people=self._people, males=self._males)
        return genes, gene_ld(members, chrom, middle, read)
