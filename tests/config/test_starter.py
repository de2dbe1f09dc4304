import logging

from diggof.checks.doubts import warn_of_doubts
from diggof.cli import main
from diggof.config import load
from diggof.config.schema import schema


def test_the_exome_starter_has_masks_weights_and_the_omnibus(tmp_path):
    assert main(["init", str(tmp_path), "--exome"]) == 0
    config, text = load.load(tmp_path / "config.yaml"), (tmp_path / "config.yaml").read_text()
    assert (config.weights.beta, config.tests[0], config.masks["lof"].max_maf) == ((1, 25), "omnibus", 0.01)
    assert set(config.masks["lof"].labels) < set(config.masks["lof_missense"].labels)
    assert all(f"{key}:" in text for key in schema()["properties"])


def test_weights_that_no_test_takes_draw_a_warning(tmp_path, caplog):
    raw = {"genotypes": "c.bed", "samples": "s.tsv", "traits": ["y"], "genes": "g.bed", "weights": "beta"}
    with caplog.at_level(logging.WARNING):
        warn_of_doubts(load.resolve(raw | {"tests": ["hc", "skat"]}, tmp_path))
        assert not caplog.text
        warn_of_doubts(load.resolve(raw, tmp_path))
    assert "`weights` is not used" in caplog.text


def test_a_two_sided_test_in_a_one_sided_run_draws_a_warning(tmp_path, caplog):
    raw = {"genotypes": "c.bed", "samples": "s.tsv", "traits": ["y"], "genes": "g.bed", "tests": ["hc", "gbj"]}
    with caplog.at_level(logging.WARNING):
        warn_of_doubts(load.resolve(raw, tmp_path))
        assert not caplog.text
        warn_of_doubts(load.resolve(raw | {"sided": 1}, tmp_path))
    assert "`gbj` is only two-sided" in caplog.text
    assert "`hc`" not in caplog.text
