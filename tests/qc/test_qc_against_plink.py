"""QC and PCA of public cohorts, against PLINK 2."""

import numpy as np
import pandas as pd
import pytest

from diggof.qc.tables import relatives_table
from diggof.structure.pca import principal_components
from diggof.structure.pruning import choose_markers
from support.filesets import open_store, run_tool
from support.qc import DROP_NOTHING, checked

PRINTED = {"rtol": 1e-5, "atol": 1e-300}  # PLINK prints six digits


class Compared:
    def __init__(self, shared, name, folder):
        self.prefix, self.folder = shared / "data" / name, folder
        self.genotypes = open_store(folder, f"{self.prefix}.bed")

    def plink(self, arguments):
        options = ["--nonfounders", "--allow-extra-chr", "--out", self.folder / "plink"]
        run_tool("plink2", "--bfile", self.prefix, *arguments.split(), *options)

    def table(self, suffix):
        table = pd.read_csv(self.folder / f"plink.{suffix}", sep="\t", dtype={"IID": str, "IID1": str, "IID2": str})
        return table.rename(columns=lambda name: name.lstrip("#"))


@pytest.mark.parametrize("name", ["kg_eur/kg_eur", "hapmap3/hapmap3", "crohn_5q31/crohn_5q31", "ibd_regions/NOD2"])
def test_missingness_frequency_and_hardy_weinberg_match(shared, tmp_path, name):
    cohort = Compared(shared, name, tmp_path)
    cohort.plink("--missing --freq --hardy")
    outcome = checked(cohort.genotypes, **DROP_NOTHING)
    np.testing.assert_allclose(outcome.people["missing"], cohort.table("smiss")["F_MISS"], **PRINTED)
    np.testing.assert_allclose(outcome.variants["missing"], cohort.table("vmiss")["F_MISS"], **PRINTED)
    np.testing.assert_allclose(outcome.variants["freq"], cohort.table("afreq")["ALT_FREQS"], **PRINTED)
    np.testing.assert_allclose(outcome.variants["hwe_p"], cohort.table("hardy")["P"], **PRINTED)


@pytest.mark.parametrize(
    ("name", "missing"),
    [
        ("kg_eur/kg_eur", 0.05),
        ("hapmap3/hapmap3", 0.005),
        ("asthma/asthma", 0.05),
        ("crohn_5q31/crohn_5q31", 0.2),
    ],
)
def test_the_same_people_and_variants_pass(shared, tmp_path, name, missing):
    cohort = Compared(shared, name, tmp_path)
    cohort.plink(f"--mind {missing} --geno {missing} --maf 0.06 --hwe 1e-3 --write-snplist --write-samples")
    outcome = checked(cohort.genotypes, sample_missing=missing, variant_missing=missing, min_maf=0.06, hwe_p=1e-3)
    people, variants = (table[table["status"] == "ok"] for table in (outcome.people, outcome.variants))
    assert len(variants) < cohort.genotypes.n_variants
    assert people["IID"].tolist() == cohort.table("id")["IID"].tolist()
    assert variants["id"].tolist() == (tmp_path / "plink.snplist").read_text().split()


@pytest.mark.parametrize(
    ("name", "level"), [("kg_eur/kg_eur", 0.0884), ("hapmap3/hapmap3", 0.0884), ("hapmap3/hapmap3", 0.0442)]
)
def test_the_same_pairs_are_related_with_the_same_kinship(shared, tmp_path, name, level):
    cohort = Compared(shared, name, tmp_path)
    cohort.plink(f"--hwe 1e-6 --geno 0.05 --make-king-table --king-table-filter {level}")
    found = relatives_table(checked(cohort.genotypes, kinship=level))
    both = found.merge(cohort.table("kin0"), "outer", left_on=["IID1", "IID2"], right_on=["IID2", "IID1"])
    assert len(both) == len(found) > 0
    np.testing.assert_allclose(both[["kinship", "ibs0", "n_variants"]], both[["KINSHIP", "IBS0", "NSNP"]], **PRINTED)


def test_inbreeding_matches_on_the_same_markers(shared, tmp_path):
    cohort = Compared(shared, "hapmap3/hapmap3", tmp_path)
    genotypes = cohort.genotypes
    markers = choose_markers(genotypes, np.arange(genotypes.n_variants), np.ones(genotypes.n_people, bool))
    genotypes.variants["id"][markers.rows].to_csv(tmp_path / "markers", index=False, header=False)
    cohort.plink(f"--extract {tmp_path / 'markers'} --het")
    found = checked(genotypes, **DROP_NOTHING).people["heterozygosity_f"]
    np.testing.assert_allclose(found, cohort.table("het")["F"], atol=1e-6)


def test_the_first_two_components_of_hapmap3_match(shared, tmp_path):
    cohort = Compared(shared, "hapmap3/hapmap3", tmp_path)
    cohort.plink("--pca 2")
    outcome = checked(cohort.genotypes)
    scores = principal_components(cohort.genotypes, outcome.people, outcome.variants, 2, 0).scores
    for own, name in zip(scores.T, ["PC1", "PC2"], strict=True):
        assert abs(np.corrcoef(own, cohort.table("eigenvec")[name])[0, 1]) > 0.99
