from functools import cache

import cyvcf2
import numpy as np
import pgenlib
import pytest
import statsmodels.api as sm

from diggof.io.npz import save
from diggof.paper.cohorts.chromosome import plant_effect, simulate_chromosome
from diggof.paper.cohorts.files import write_cohort
from diggof.paper.cohorts.layout import lay_out_genes, lay_out_people
from diggof.paper.cohorts.stand_ins import PLANTED, stand_in


@cache
def chromosome(name):
    return simulate_chromosome(stand_in(name, quick=True), "1", 0)


def minor_frequencies(calls):
    frequency = np.ma.masked_less(calls, 0).mean(axis=1).data / 2
    return np.minimum(frequency, 1 - frequency)


@pytest.mark.parametrize(
    ("name", "cases", "controls", "variants", "genes"),
    [("crohn", 572, 573, 308_330, 15_857), ("als", 457, 141, 105_764, 17_088)],
)
def test_a_stand_in_has_the_size_of_the_papers_cohort(name, cases, controls, variants, genes):
    design = stand_in(name, quick=False)
    people, spans = lay_out_people(design, 3), lay_out_genes(design, 3)
    assert (people["case"].sum(), (~people["case"]).sum()) == (cases, controls)
    assert (spans["n_variants"].sum(), spans["gene"].nunique()) == (variants, genes)
    assert spans["n_variants"].mean() > 1.3 * spans["n_variants"].median()
    assert spans["gene"].str.startswith("SIM_").all()
    assert spans.loc[spans["n_causal"] > 0, "gene"].tolist() == list(PLANTED)
    gaps = spans["start"] - spans.groupby("chrom")["end"].shift()
    assert gaps.min() > 40_000  # so that windows of 20 kb share no variant


def test_als_has_six_countries_each_with_cases_and_controls():
    people = lay_out_people(stand_in("als", quick=False), 0)
    assert people.groupby("country")["case"].nunique().tolist() == [2] * 6


def test_array_variants_are_common_and_their_ld_decays():
    _, calls = chromosome("crohn")
    assert minor_frequencies(calls).min() > 0.045
    r2 = np.corrcoef(np.maximum(calls, 0)) ** 2
    near, middle, far = (np.diag(r2, lag).mean() for lag in (1, 10, 100))
    assert 0.4 > near > 2 * middle > 4 * far


def test_exome_variants_are_mostly_rare_and_none_is_monomorphic():
    frequencies = minor_frequencies(chromosome("als")[1])
    assert np.mean(frequencies < 0.01) > 0.5
    assert frequencies.min() > 0


def test_a_planted_effect_has_the_odds_ratio_asked_for_and_keeps_each_countrys_genotypes():
    rng = np.random.default_rng(0)
    people = lay_out_people(stand_in("crohn", quick=True), 0)
    slopes = []
    for _ in range(20):
        calls = rng.binomial(2, [[0.5], [0.1]], (2, len(people)))
        dealt = plant_effect(calls, 1, 0.5, people, rng)
        for members in people.groupby("country").indices.values():
            assert sorted(map(tuple, dealt.T[members])) == sorted(map(tuple, calls.T[members]))
        x = sm.add_constant(dealt.T / dealt.std(axis=1))
        slopes.append(sm.Logit(people["case"].to_numpy(float), x).fit(disp=0).params[1:])
    assert np.mean(slopes, axis=0) == pytest.approx([0.5, 0], abs=0.05)


def test_the_seed_alone_decides_a_chromosome():
    design = stand_in("als", quick=True)
    assert np.array_equal(simulate_chromosome(design, "1", 0)[1], chromosome("als")[1])
    assert not np.array_equal(simulate_chromosome(design, "1", 1)[1], chromosome("als")[1])


def written(name, folder):
    design, (variants, calls) = stand_in(name, quick=True), chromosome(name)
    save(folder / "1.npz", variants=variants, calls=calls)
    out = {key: folder / file for key, file in design.files.items()}
    write_cohort(design, 0, [folder / "1.npz"], out)
    return out["genotypes"], calls


def test_plinks_own_reader_gets_back_the_calls_of_the_bed(tmp_path):
    path, calls = written("crohn", tmp_path)
    read = np.empty_like(calls)
    pgenlib.PgenReader(bytes(path), raw_sample_ct=calls.shape[1]).read_range(0, len(calls), read)
    assert (calls < 0).any()
    assert np.array_equal(np.maximum(read, -1), calls)


def test_htslib_gets_back_the_calls_of_the_vcf_which_says_that_it_is_simulated(tmp_path):
    path, calls = written("als", tmp_path)
    vcf = cyvcf2.VCF(str(path), gts012=True)
    assert "simulated" in vcf.raw_header
    assert np.array_equal([record.gt_types.copy() for record in vcf], calls % 4)
