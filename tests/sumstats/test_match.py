import numpy as np
import pandas as pd
import pytest

from diggof.errors import InputError
from diggof.sumstats.status import MatchStatus
from support.gwas import TOOLS, flip_strands, make_panel, make_study, match, swap_alleles, z_of

RESULT = ["chrom", "pos", "id", "effect_allele", "other_allele", "freq", "z", "row", "signed", "status"]
ALTERNATE = np.arange(40) % 2 == 0


@pytest.fixture
def panel():
    return make_panel()


@pytest.fixture
def with_ambiguous(panel):
    """The first four SNPs are A/T or C/G, and the frequency of the fourth cannot show its strand."""
    panel.loc[:3, ["effect_allele", "other_allele"]] = [list(pair) for pair in ("AT", "GC", "TA", "CG")]
    panel.loc[:3, "freq"] = [0.1, 0.8, 0.3, 0.45]
    return panel


def dropped(variants):
    return variants.loc[variants["status"] != "ok", "status"].astype(str).to_dict()


@pytest.mark.parametrize("tool", TOOLS)
def test_every_layout_gives_the_same_variants(tmp_path, with_ambiguous, tool):
    study = swap_alleles(make_study(with_ambiguous), ALTERNATE)
    expected = match(tmp_path, study, with_ambiguous)
    variants = match(tmp_path, study, with_ambiguous, tool=tool)
    absent = [name for name in ("se", "n", "study_freq") if variants[name].isna().all()]  # not every tool writes them
    pd.testing.assert_frame_equal(variants.drop(columns=absent), expected.drop(columns=absent), check_exact=True)


@pytest.mark.parametrize("seed", range(5))
def test_random_swaps_and_strands_change_nothing(tmp_path, with_ambiguous, seed):
    panel = with_ambiguous.drop(index=3).reset_index(drop=True)
    panel.loc[5, ["effect_allele", "other_allele"]] = ["ACC", "A"]
    study = make_study(panel)
    swaps, flips = np.random.default_rng(seed).random((2, len(study))) < 0.5
    changed = match(tmp_path, flip_strands(swap_alleles(study, swaps), flips), panel)
    pd.testing.assert_frame_equal(changed[RESULT], match(tmp_path, study, panel)[RESULT], check_exact=True)
    assert changed["z"].to_numpy() == pytest.approx(z_of(study))
    assert list(changed["alleles"].str.contains("swapped")) == list(swaps)
    assert list(changed["alleles"].str.contains("strand")) == list(flips)


@pytest.mark.parametrize("flipped", [False, True])
def test_ambiguous_snps_follow_a_table_that_is_all_on_one_strand(tmp_path, with_ambiguous, flipped):
    study = make_study(with_ambiguous)
    variants = match(tmp_path, flip_strands(study, np.full(40, flipped)).drop(columns="freq"), with_ambiguous)
    assert not dropped(variants)
    assert variants["z"].to_numpy() == pytest.approx(z_of(study))


def test_with_mixed_strands_ambiguous_snps_need_a_telling_frequency(tmp_path, with_ambiguous, caplog):
    study = flip_strands(make_study(with_ambiguous), ALTERNATE)
    strict = {"keep_ambiguous": False}
    assert dropped(match(tmp_path, study, with_ambiguous, matching=strict)) == {3: MatchStatus.STRAND_UNKNOWN}
    bare = study.drop(columns="freq")
    assert dropped(match(tmp_path, bare, with_ambiguous, matching=strict)) == dict.fromkeys(
        range(4), MatchStatus.STRAND_UNKNOWN
    )
    assert "Dropped 4 A/T and C/G SNPs" in caplog.text
    kept = match(tmp_path, bare, with_ambiguous)
    assert not dropped(kept)
    assert list(kept["signed"]) == [False] * 4 + [True] * 36
    assert kept["z"][:4].to_numpy() == pytest.approx(np.abs(z_of(study))[:4])


def test_every_dropped_variant_has_its_reason(tmp_path, panel):
    study = make_study(panel)
    study.loc[0, ["pos", "id"]] = [1001, "rs0"]
    study.loc[1, "other_allele"] = "A"
    study.loc[2, ["beta", "p"]] = np.nan
    panel.loc[3, ["mac", "status"]] = [0, "monomorphic"]
    panel.loc[4, "status"] = "Hardy-Weinberg"
    panel.loc[5, "mac"] = 3
    study.loc[6, "n"] = 500
    study.loc[7, "freq"] = 0.0005
    study.loc[8, "freq"] = (panel.loc[8, "freq"] + 0.5) % 1
    study = pd.concat([study, study.loc[[9]], study.loc[[10]].assign(p=1e-5)], ignore_index=True)
    variants = match(tmp_path, study, panel)
    assert dropped(variants) == {
        0: MatchStatus.NOT_IN_PANEL,
        1: MatchStatus.ALLELES_DIFFER,
        2: MatchStatus.NO_STATISTIC,
        3: MatchStatus.CONSTANT,
        4: "panel: Hardy-Weinberg",
        5: MatchStatus.RARE_IN_PANEL,
        6: MatchStatus.SMALL_SAMPLE,
        7: MatchStatus.RARE_IN_STUDY,
        8: MatchStatus.FREQUENCY_GAP,
        10: MatchStatus.CONFLICTING,
        40: MatchStatus.REPEATED,
        41: MatchStatus.CONFLICTING,
    }
    assert list(variants["row"]) == [-1, -1, *range(2, 40), 9, 10]
    assert list(variants["in_panel"]) == [False] * 2 + [True] * 40


def test_variants_at_one_position_are_told_apart_by_alleles_then_by_id(tmp_path, panel):
    pairs = [("G", "A"), ("T", "A"), ("AT", "A"), ("A", "AT")]
    panel.loc[:3, ["effect_allele", "other_allele"]] = pairs
    panel.loc[:3, "pos"] = 1000
    study = make_study(panel)
    assert list(match(tmp_path, study[::-1], panel)["row"]) == list(range(39, -1, -1))
    nameless = match(tmp_path, study.assign(id="."), panel)
    assert dropped(nameless) == {2: MatchStatus.SEVERAL, 3: MatchStatus.SEVERAL}
    assert list(nameless["id"][:3]) == ["rs1", "rs2", "."]


def test_rows_without_a_position_match_by_id(tmp_path, panel):
    study = make_study(panel)
    study.loc[:4, "pos"] = 0
    assert list(match(tmp_path, study, panel)["pos"]) == list(panel["pos"])
    by_position = match(tmp_path, study, panel, matching={"by": "position"})
    assert dropped(by_position) == dict.fromkeys(range(5), MatchStatus.NOT_IN_PANEL)


def test_only_the_chromosomes_asked_for_are_matched(tmp_path):
    panel = make_panel(chrom=np.where(ALTERNATE, "1", "X"), haploid=~ALTERNATE)
    for tool in (None, "METAL"):
        variants = match(tmp_path, make_study(panel), panel, tool=tool, chromosomes=["X"])
        assert dropped(variants) == dict.fromkeys(range(0, 40, 2), MatchStatus.OTHER_CHROMOSOME)
        assert list(variants["haploid"]) == list(~ALTERNATE)


def test_a_zero_beta_is_kept_only_where_signs_do_not_matter(tmp_path, panel):
    study = make_study(panel)
    study.loc[:1, ["beta", "se"]] = 0
    variants = match(tmp_path, swap_alleles(study, ALTERNATE), panel)
    assert not dropped(variants)
    assert variants["z"][:2].to_numpy() == pytest.approx(np.abs(z_of(make_study(panel))[:2]))
    assert dropped(match(tmp_path, study, panel, signs_needed=True)) == dict.fromkeys((0, 1), MatchStatus.SIGN_UNKNOWN)


def test_ids_and_p_values_suffice_for_two_sided_marginal_tests(tmp_path, panel, caplog):
    study = make_study(panel)
    variants = match(tmp_path, study[["id", "p"]], panel)
    assert variants["z"].to_numpy() == pytest.approx(np.abs(z_of(study)))
    assert "no direction of effect" in caplog.text
    with pytest.raises(InputError, match="no direction of effect"):
        match(tmp_path, study[["id", "p"]], panel, signs_needed=True)


def test_allele_names_swapped_throughout_are_reported_and_drop_nothing(tmp_path, with_ambiguous, caplog):
    study = make_study(with_ambiguous)
    misnamed = with_ambiguous.rename(columns={"effect_allele": "other_allele", "other_allele": "effect_allele"})
    variants = match(tmp_path, study, misnamed)
    assert not dropped(variants)
    assert variants["z"].to_numpy() == pytest.approx(-z_of(study))
    assert "mirror the panel's" in caplog.text


def test_a_column_of_minor_allele_frequencies_drops_nothing(tmp_path, panel, caplog):
    study = make_study(panel)
    assert not dropped(match(tmp_path, study.assign(freq=np.minimum(study["freq"], 1 - study["freq"])), panel))
    assert "WARNING" not in caplog.text


def test_frequencies_far_from_the_panels_are_dropped(tmp_path, panel, caplog):
    study = make_study(panel)
    drifted = np.clip(study["freq"] + np.random.default_rng(0).normal(0, 0.2, 40), 0.02, 0.98)
    variants = match(tmp_path, study.assign(freq=drifted), panel)
    assert list(variants["status"] == MatchStatus.FREQUENCY_GAP) == list((drifted - study["freq"]).abs() > 0.2)
    assert "whose frequency differs from the panel's by more than 0.2" in caplog.text


def test_nothing_left_to_test_stops_with_the_reasons(tmp_path, panel):
    with pytest.raises(InputError, match=r"left to test \(too rare in the panel: 40\)"):
        match(tmp_path, make_study(panel), panel.assign(mac=2))
