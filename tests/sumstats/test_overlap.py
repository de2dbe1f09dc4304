import numpy as np
import pytest

from diggof.errors import InputError
from diggof.sumstats.match import match_study
from diggof.sumstats.study import load_study
from support.gwas import default_matching, make_panel, make_study, match, write_study


@pytest.fixture(scope="module")
def genome():
    return make_panel(3000, chrom=np.repeat(["1", "2", "3"], 1000))


@pytest.mark.parametrize(
    ("in_study", "in_panel", "shared_rows"),
    [(np.s_[:], np.s_[::50], 60), (np.s_[::50], np.s_[:], 60), (np.s_[:], np.s_[1500:1540], 40)],
    ids=["array panel", "array study", "panel of one region"],
)
def test_either_side_may_be_far_sparser(tmp_path, genome, in_study, in_panel, shared_rows):
    variants = match(tmp_path, make_study(genome)[in_study], genome[in_panel].reset_index(drop=True))
    assert variants["in_panel"].sum() == shared_rows


def test_a_sparse_panel_is_reported_with_its_share(tmp_path, genome, caplog):
    match(tmp_path, make_study(genome), genome[::50].reset_index(drop=True))
    assert "holds 60 of the 3,000 variants in gwas.txt (2.0%)" in caplog.text


def test_chance_matches_of_another_build_are_too_few(tmp_path, genome):
    study = make_study(genome).drop(columns="id")
    study["pos"] += np.where(np.arange(3000) % 30, 137, 0)
    with pytest.raises(InputError, match=r"Too few variants of gwas.txt match the panel: 100 of .*build"):
        match(tmp_path, study, genome)
    assert match(tmp_path, study, genome, matching={"min_share": 0.01})["in_panel"].sum() == 100


def test_no_match_shows_a_variant_of_each_side(tmp_path, genome):
    study = make_study(genome).assign(id=[f"kgp{i}" for i in range(3000)])
    with pytest.raises(InputError, match="table has kgp0 A/G and the panel has rs1 1:1000 A/G"):
        match(tmp_path, study, genome, tool="METAL", matching={"min_share": 0})


def test_shared_ids_show_another_build_even_if_many_positions_agree(tmp_path, genome):
    study = make_study(genome)
    study.loc[1500:, "pos"] += 34_000
    with pytest.raises(InputError, match=r"different genome builds.*rs1501 at 1,535,000 against 1,501,000"):
        match(tmp_path, study, genome)


def test_matching_by_id_takes_positions_from_the_panel_alone(tmp_path, genome):
    study = make_study(genome).assign(pos=genome["pos"] + 34_000)
    variants = match(tmp_path, study, genome[:2000], matching={"by": "id"})
    assert list(variants["pos"]) == [*genome["pos"][:2000], *[0] * 1000]


def test_positions_counted_from_zero_are_recognised(tmp_path, genome):
    with pytest.raises(InputError, match="count positions from 0"):
        match(tmp_path, make_study(genome).assign(pos=genome["pos"] - 1), genome)


def test_a_position_past_the_end_contradicts_the_build(tmp_path):
    panel = make_panel(chrom="22", pos=np.arange(40) + 51_000_000)
    assert match(tmp_path, make_study(panel), panel, build="GRCh37")["in_panel"].all()
    with pytest.raises(InputError, match=r"not on build GRCh38.*chromosome 22"):
        match(tmp_path, make_study(panel), panel, build="GRCh38")


def test_metadata_contradicts_the_build(tmp_path):
    panel = make_panel()
    path = write_study(tmp_path / "GCST1.tsv", make_study(panel), "GWAS-SSF")
    (tmp_path / "GCST1.tsv.gz-meta.yaml").write_text("genome_assembly: GRCh38\ncoordinate_system: 1-based\n")
    with pytest.raises(InputError, match="on GRCh38 by its metadata, but `build` is GRCh37"):
        match_study(load_study(path, {}), panel, default_matching(), build="GRCh37")
