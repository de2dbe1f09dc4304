"""The warning of a panel of other ancestry, on simulated drift and on the populations of HapMap 3."""

import logging
import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from diggof.sumstats.ancestry import divergence
from support.filesets import open_store
from support.gwas import make_panel, make_study, match

WARNING = "other ancestry"


def drifted(freq, fst, people, rng):
    """Sample frequencies under the Balding-Nichols model. Two such populations differ by `fst`."""
    own = rng.beta(freq * (1 / fst - 1), (1 - freq) * (1 / fst - 1)) if fst else freq
    return rng.binomial(2 * people, own) / (2 * people)


@pytest.mark.parametrize("folded", [False, True])
@pytest.mark.parametrize(("fst", "panel_people"), [(0, 25), (0.005, 500), (0.1, 500)])
def test_the_run_states_fst_and_warns_between_continents(tmp_path, caplog, fst, panel_people, folded):
    caplog.set_level(logging.INFO)
    rng, panel = np.random.default_rng(0), make_panel(2000, pos=50_000 * np.arange(1, 2001))
    ours, theirs = drifted(panel["freq"], fst, 2000, rng), drifted(panel["freq"], fst, panel_people, rng)
    panel = panel.assign(freq=theirs, mac=2 * panel_people * np.minimum(theirs, 1 - theirs))
    match(tmp_path, make_study(panel).assign(freq=np.minimum(ours, 1 - ours) if folded else ours), panel)
    assert (WARNING in caplog.text) == (fst > 0.02)
    if not folded:
        assert float(re.search(r"Fst of (\d\.\d+)", caplog.text)[1]) == pytest.approx(fst, rel=0.2, abs=0.003)


def test_wrong_records_do_not_pass_for_other_ancestry(tmp_path, caplog):
    panel = make_panel(400)
    study = make_study(panel)
    match(tmp_path, study.assign(freq=study["freq"].mask(study.index % 10 == 0, 1 - study["freq"])), panel)
    assert "frequency differs" in caplog.text
    assert WARNING not in caplog.text


def test_one_block_of_perfect_ld_in_a_small_panel_is_seldom_a_false_alarm():
    chances = np.random.default_rng(0).binomial(100, 0.3, 1000) / 100
    same = np.ones(30)
    alarms = [divergence(0.3 * same, freq * same, 1e5 * same, 100 * same, 0 * same).too_large for freq in chances]
    assert np.mean(alarms) < 0.005


def test_hapmap_populations_raise_the_alarm_only_between_continents(shared, tmp_path):
    store = open_store(tmp_path, shared / "data/hapmap3/hapmap3.bed")
    calls = store.read(np.arange(store.n_variants)).astype(float)
    calls[(calls < 0) | (calls > 2)] = np.nan
    people = pd.read_csv(shared / "data/hapmap3/hapmap3.fam", sep=r"\s+", header=None)[1]
    labels = pd.read_csv(shared / "data/hapmap3/populations.tsv", sep=r"\s+", index_col="IID")["population"]
    groups = people.groupby(people.map(labels)).indices

    def compare(study, panel):
        sizes = np.ones(len(calls))
        freqs = [np.nanmean(calls[:, columns], axis=1) / 2 for columns in (study, panel)]
        return divergence(*freqs, len(study) * sizes, 2 * len(panel) * sizes, np.arange(len(calls)) // 5)

    continents = [("CEU", "TSI"), ("CHB", "CHD", "JPT"), ("YRI", "LWK")]
    for own in groups.values():
        assert compare(own[::2], own[1::2]).fst < 0.005
    for first, second in combinations([name for names in continents for name in names], 2):
        together = any(first in names and second in names for names in continents)
        assert compare(groups[first], groups[second]).too_large != together
