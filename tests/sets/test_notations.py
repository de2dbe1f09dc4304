"""Every annotator's notation gives the same masks and weights, however the genotypes spell the variants."""

import numpy as np
import pytest

from diggof.io.annotation import vcf
from diggof.io.tables import decoding
from support.filesets import run_tool
from support.groups import by_gene, make_groups, variants_of
from support.notations import GENES, NOTATIONS, regenie, simulate

BED = "".join(f"{chrom} {a - 1} {b} {gene}\n" for chrom, genes in GENES.items() for gene, (a, b) in genes.items())
LOF = {"lof": {"labels": ["stop_gained"]}}


def cohort(records, form, rng):
    """The genotypes' variants, and the true key of each."""
    alleles = [(r, n) for r in records for n in range(len(r.alts))]
    truth = [r.key(n) for r, n in alleles]
    if form == "padded":
        keys = [f"{r.chrom}:{r.pos}:{r.ref}:{r.alts[n]}" for r, n in alleles]
        return variants_of(*keys, id=[r.name for r, _ in alleles], ref_known=True), truth
    if form == "normalised":
        return variants_of(*truth, id=truth, ref_known=True), truth
    # PLINK 1 may have the alleles in either order, so nothing tells A>AT from AT>A where both exist.
    turned = [":".join(np.array(key.split(":"))[[0, 1, 3, 2]]) for key in truth]
    keys = [key if other in truth or rng.random() < 0.5 else other for key, other in zip(truth, turned, strict=True)]
    return variants_of(*keys, id=".", ref_known=False), truth


@pytest.mark.parametrize("seed", [0, pytest.param(range(1, 8), marks=pytest.mark.slow)], ids=["one", "more"])
@pytest.mark.parametrize("form", ["padded", "normalised", "either order"])
@pytest.mark.parametrize("notation", NOTATIONS)
def test_every_notation_gives_the_same_masks(tmp_path, monkeypatch, caplog, notation, form, seed):
    monkeypatch.setattr(decoding, "_BLOCK_SIZE", 3000)
    monkeypatch.setattr(vcf, "_ROWS_AT_ONCE", 30)
    for one in np.atleast_1d(seed):
        records = simulate(one)
        variants, truth = cohort(records, form, np.random.default_rng(one))
        weights = "from_sets" if notation is regenie else {"column": "score"}
        groups = make_groups(
            tmp_path, variants, genes=BED, build="GRCh37", annotations=notation(records), masks=LOF, weights=weights
        )
        found = by_gene(groups, [f"{truth[row]} {w}" for row, w in zip(groups.members, groups.weights, strict=True)])
        effects = [(gene, f"{r.key(n)} {r.scores[n]}") for r in records for n, gene, lof in r.effects if lof]
        expected = {f"{gene}.lof": sorted(key for own, key in effects if own == gene) for gene, _ in effects}
        assert {gene: sorted(keys) for gene, keys in found.items()} == expected
    assert not [record.message for record in caplog.records if record.levelname == "WARNING"]


def test_what_bcftools_csq_itself_writes(tmp_path):
    """Codon 2 is CAA: C>T stops it, and C>G does not. At 50, a frameshift and a missense share a record."""
    (tmp_path / "r.fa").write_text(">1\n" + "ACGTAC" * 5 + "ATG" + "CAAGGCTGGTACCAT" * 6 + "TAA" + "ACGTAC" * 10 + "\n")
    features = {
        "gene": "ID=gene:G1;biotype=protein_coding;Name=AAA",
        "mRNA": "ID=transcript:T1;Parent=gene:G1;biotype=protein_coding",
        "CDS": "Parent=transcript:T1",
    }
    (tmp_path / "g.gff3").write_text("".join(f"1\t.\t{k}\t31\t126\t.\t+\t0\t{v}\n" for k, v in features.items()))
    (tmp_path / "v.vcf").write_text(
        "##fileformat=VCFv4.2\n##contig=<ID=1>\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
        "1\t34\t.\tC\tT,G\t.\t.\t.\n1\t50\t.\tAA\tA,GA\t.\t.\t.\n"
    )
    text = run_tool("bcftools", "csq", "-l", "-f", tmp_path / "r.fa", "-g", tmp_path / "g.gff3", tmp_path / "v.vcf")
    variants = variants_of("1:34:C:T", "1:34:C:G", "1:50:AA:A", "1:50:A:G")
    masks = {"lof": {"labels": ["stop_gained", "frameshift"]}}
    groups = make_groups(tmp_path, variants, genes="1 0 200 AAA\n", annotations=text, masks=masks)
    assert groups.members.tolist() == [0, 2]
