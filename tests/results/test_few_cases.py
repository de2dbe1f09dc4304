import json

import numpy as np

from support import forked
from support.filesets import people_table, write_bed


def test_rare_variants_warn_with_few_cases_and_not_with_many(tmp_path):
    rng = np.random.default_rng(0)
    write_bed(tmp_path / "c", rng.binomial(2, 0.006, (10, 2000)).astype(float))
    traits = {"few": 1 * (rng.random(2000) < 0.03), "half": rng.integers(2, size=2000), "size": rng.normal(size=2000)}
    people_table(2000).assign(**traits).to_csv(tmp_path / "people.csv", index=False)
    (tmp_path / "genes.bed").write_text("1\t0\t5000\tA\n1\t5000\t10000\tB\n")
    files = {"genotypes": "c.bed", "samples": "people.csv", "genes": "genes.bed"}
    results = forked.run(tmp_path, **files, traits=list(traits), pcs=0, batches=1)
    warned = [text for text in json.loads((results / "run.json").read_bytes())["warnings"] if "carriers" in text]
    assert [text.split(":")[0] for text in warned] == ['Trait "few"']
    assert "in 2 of 2 genes" in warned[0]
