import runpy

import pytest

from diggof.cli import main
from diggof.config.load import load
from diggof.io.genes.positions import read_genes
from diggof.io.genotypes.readers import scan_variants
from diggof.sets.groups import group_variants
from diggof.store.genotypes import join_variants
from support.forked import CASES, copy_case

FOUR = {"MRPL39": 7, "JAM2": 6, "GABPA": 1, "LTN1": 4}


@pytest.mark.parametrize(
    ("case", "code", "text"),
    [
        ("call-rate-as-missing", 0, "warning: `qc.variant_missing` is 0.98"),
        ("chromosome-range", 0, "6 of 6 genes"),
        ("deep-yaml", 1, "nested too deeply"),
        ("id-as-category", 1, '"IID" has 60 categories'),
        ("most-people-lost", 0, 'warning: Trait "disease" loses 20 of its 60 people'),
        ("trait-as-covariate-case", 1, "in both `traits` and `covariates`"),
        ("ucsc-refflat", 0, "9 genes or sets hold variants: a median of 7, and at most 36"),
        ("window-in-bases", 0, "warning: `window_kb` is in kilobases"),
        ("xlsx-far-cell", 0, "for 60 people"),
        pytest.param("one-line-file", 1, "line 1 is longer than the limit", marks=pytest.mark.slow),
        pytest.param("xlsx-million-rows", 0, "for 60 people", marks=pytest.mark.slow),
    ],
)
def test_what_check_says(tmp_path, monkeypatch, capsys, case, code, text):
    monkeypatch.chdir(folder := copy_case(case, tmp_path))
    if (folder / "make.py").exists():
        runpy.run_path("make.py")
    assert main(["check", "config.yaml"]) == code
    assert text in " ".join("".join(capsys.readouterr()).split())


@pytest.mark.parametrize(
    ("case", "sizes"),
    [
        ("epacts-group-file", FOUR),
        ("magma-genes-annot", FOUR),
        ("magma-set-first-gene", {"SET_A": 38, "SET_B": 28}),
        ("rvtests-range-sets", {"MRPL39": 7, "JAM2": 6}),
    ],
)
def test_sets_hold_their_variants(case, sizes):
    config = load(CASES / case / "config.yaml")
    variants = join_variants([scan_variants(config.genotypes[0], config.calls, config.build)])
    assert group_variants(variants, config, {}).table.set_index("gene")["n_variants"].to_dict() == sizes


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("ensembl-gff3-types/genes.gff3", "AAA BBBP1 CCC DDD"),
        ("gtf-gene-in-quoted-text/genes.gtf", "AAA BBB"),
        ("gene-name-from-strand/genes.tsv", "GENE1A GENE1B GENE2A GENE2B GENE3A GENE3B"),
    ],
)
def test_genes_get_their_names(file, names):
    assert read_genes(CASES / file)["gene"].tolist() == names.split()
