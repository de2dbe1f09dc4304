"""No table depends on how the work is shared among jobs."""

import numpy as np
import pytest

from support.filesets import people_table, random_calls, write_vcf
from support.forked import command, run
from support.small import SETTINGS

pytestmark = pytest.mark.slow


def test_chunks_batches_and_groups_of_traits_change_no_table(tmp_path):
    calls, noise = random_calls(15, 200, missing=0.01), np.random.default_rng(1).normal(size=(3, 200))
    calls[:4, 0] = np.nan  # QC drops this person
    traits = {"y": np.nan_to_num(calls[0]) + noise[0], "other": noise[1], "case": 1 + (noise[2] > 0)}
    people_table(200).assign(**traits).to_csv(tmp_path / "people.csv", index=False)
    (tmp_path / "genes.bed").write_text("1\t0\t5000\tA\n1\t5000\t10000\tB\n1\t10000\t15000\tC\n")
    files = {"genotypes": write_vcf(tmp_path / "c.vcf", calls), "samples": tmp_path / "people.csv"}
    settings = SETTINGS | files | {"genes": tmp_path / "genes.bed", "traits": list(traits)}
    whole = run(tmp_path / "whole", **settings)
    shared = run(tmp_path / "shared", **settings | {"chunks": 3, "batches": 2, "traits_per_job": 1})

    for step in ("import_chunk", "count_missing", "measure_variants"):
        assert len(list((shared / "logs" / step).rglob("*.log"))) == 3
        assert not (whole / "logs" / step).exists()
    assert not list(shared.glob("work/chunks/*/*"))
    assert "up to date" in command("run", shared.parent / "config.yaml", "run.json").screen
    tables = [f"{trait}/{name}" for trait in traits for name in ("genes.tsv", "variants.tsv.gz")]
    for name in ("qc/samples.tsv", "work/notes/qc.json", "work/notes/import_0.json", *tables):
        assert (shared / name).read_bytes() == (whole / name).read_bytes(), name
