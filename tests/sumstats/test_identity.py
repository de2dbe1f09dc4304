"""One variant in the spellings of different tools, and different variants that look alike."""

import numpy as np
import pytest

from diggof.sumstats.status import MatchStatus
from support.gwas import make_panel, make_study, match, swap_alleles, z_of

SITE = ["pos", "other_allele", "effect_allele"]


def with_first(table, *sites):
    table = table.copy()
    table.loc[: len(sites) - 1, SITE] = [list(site) for site in sites]
    return table


def as_ref_and_alt(study):
    return study.drop(columns="id").rename(columns={"other_allele": "ref", "effect_allele": "alt"})


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    ("vcf", "other"),
    [
        ((200, "AT", "A"), (201, "T", "-")),  # VEP and ANNOVAR
        ((200, "A", "AGG"), (201, "-", "GG")),  # VEP
        ((200, "A", "AGG"), (200, "-", "GG")),  # ANNOVAR
        ((200, "AT", "A"), (200, "ATTC", "ATC")),
        ((200, "AT", "A"), (199, "CAT", "CA")),
        ((201, "A", "G"), (200, "CAT", "CGT")),
    ],
)
def test_either_side_may_spell_a_variant_otherwise(tmp_path, vcf, other, swapped):
    for ours, theirs in ((vcf, other), (other, vcf)):
        panel = with_first(make_panel(), theirs)
        study = with_first(make_study(panel), ours).assign(id=".")
        variants = match(tmp_path, swap_alleles(study, np.full(40, swapped)), panel)
        assert (variants["row"][0], variants["pos"][0]) == (0, theirs[0])
        assert variants["z"].to_numpy() == pytest.approx(z_of(study))


@pytest.mark.parametrize("neighbour", [(201, "TA", "T"), (200, "ATC", "A"), (201, "T", "C"), (198, "GT", "G")])
def test_a_neighbour_is_not_taken_for_a_deletion(tmp_path, neighbour):
    panel = with_first(make_panel(), neighbour)
    assert match(tmp_path, with_first(make_study(panel), (201, "T", "-")), panel)["row"][0] == -1


@pytest.mark.parametrize("panel_reversed", [False, True])
def test_an_insertion_is_not_given_to_the_panels_deletion(tmp_path, panel_reversed):
    both = with_first(make_panel(), (200, "C", "CT"), (200, "CT", "C"))
    study, panel = make_study(both), both[1:].reset_index(drop=True)
    if panel_reversed:
        panel = swap_alleles(panel.assign(beta=0), np.ones(39, bool))
    variants = match(tmp_path, as_ref_and_alt(study), panel)
    assert list(variants["status"][:2]) == [MatchStatus.ALLELES_DIFFER, MatchStatus.OK]
    assert variants["z"][1] == pytest.approx(z_of(study)[1] * (-1 if panel_reversed else 1))


def test_plink2_tells_an_indel_pair_apart_whichever_allele_it_tests(tmp_path):
    panel = with_first(make_panel(), (200, "C", "CT"), (200, "CT", "C"))
    study = swap_alleles(make_study(panel), np.arange(40) % 3 == 0).assign(id=".")  # the rows that test REF
    variants = match(tmp_path, study, panel, tool="PLINK 2")
    assert variants["z"].to_numpy() == pytest.approx(z_of(make_study(panel)))


def test_a_panel_without_an_allele_order_keeps_its_swapped_indel(tmp_path):
    panel = with_first(make_panel(), (200, "CT", "C"))
    shuffled = swap_alleles(panel.assign(beta=0), np.arange(40) % 4 == 0)
    assert (match(tmp_path, as_ref_and_alt(make_study(panel)), shuffled)["status"] == MatchStatus.OK).all()


def test_any_of_several_ids_in_a_field_matches(tmp_path):
    panel = make_panel()
    study = make_study(panel).drop(columns=["chrom", "pos"])
    study.loc[:1, "id"] = ["rs900,rs1", "rs2;rs901"]
    panel.loc[1:2, "id"] = ["rs901;rs2", "rs3;rs902"]
    assert list(match(tmp_path, study, panel)["row"]) == list(range(40))


@pytest.mark.parametrize("form", ["{}:{}:{}:{}", "chr{}_{}_{}_{}_b37", "{}-{}-{}-{}", "{}:{}_{}/{}"])
def test_an_id_can_give_the_place_and_both_alleles(tmp_path, form):
    panel = with_first(make_panel(), (200, "A", "C"), (200, "A", "G"))
    study = make_study(panel)
    ids = [form.format(*row) for row in study[["chrom", *SITE]].to_numpy()]
    assert list(match(tmp_path, study[["p"]].assign(id=ids), panel)["row"]) == list(range(40))
