import numpy as np
import pytest
from scipy.stats import norm

from diggof.io.genotypes.readers import scan_variants
from support import forked
from support.filesets import CALLS, random_calls
from support.gwas import make_study, write_study
from support.small import write_small
from support.workflow import table

pytestmark = pytest.mark.slow

SETS = "S var rs9 rs7 rs8\nS weight 0 2 0\nT var rs9 rs12\nT weight 5 0\n"


def assert_burden_is_the_weighted_variant(results):
    """Each set has one variant with a weight above 0."""
    z = table(results / "y" / "variants.tsv.gz").set_index("id")["z"][["rs7", "rs9"]]
    np.testing.assert_allclose(table(results / "y" / "genes.tsv")["p_burden"], 2 * norm.sf(z.abs()), rtol=0.02)


def test_weights_of_a_set_file_reach_the_tests_of_genotypes(tmp_path):
    (tmp_path / "sets.txt").write_text(SETS)
    config = write_small(tmp_path, genes=None, sets="sets.txt", weights="from_sets", tests=["burden"])
    assert_burden_is_the_weighted_variant(forked.run_config(config))


def test_weights_of_a_column_reach_the_tests_of_summary_statistics(tmp_path):
    write_small(tmp_path)
    variants = scan_variants(tmp_path / "c.bed", CALLS, None).assign(freq=random_calls(15, 200).mean(axis=1) / 2)
    write_study(tmp_path / "gwas.tsv", make_study(variants, np.random.default_rng(0).normal(size=15)))
    (tmp_path / "sets.txt").write_text(SETS)
    (tmp_path / "scores.txt").write_text("ID set w\nrs7 S 3\nrs8 S 0\nrs9 S 0\nrs9 T 1\nrs12 T 0\n")
    files = {"sumstats": {"y": "gwas.tsv"}, "ld_panel": "c", "sets": "sets.txt", "annotations": "scores.txt"}
    results = forked.run(tmp_path, **files, weights={"column": "w"}, tests=["burden"], batches=1)
    assert_burden_is_the_weighted_variant(results)
