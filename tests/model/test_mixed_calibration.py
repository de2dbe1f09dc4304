import pytest

from support.family_traits import N_MICE_TRAITS, mice_ratios, sibship_ratios


@pytest.mark.long
@pytest.mark.parametrize("trait", ["normal", "binary, 30% cases"])
def test_sets_on_chromosomes_without_causes_are_nominal_in_mice(shared, trait):
    ratios = mice_ratios(shared / "data" / "hs_mice", trait, N_MICE_TRAITS).unstack()
    assert ratios[0.05].between(0.7, 1.3).all()
    assert (ratios[0.001] < 2).all()


@pytest.mark.long
@pytest.mark.parametrize("trait", ["log-normal", "binary, 1% cases"])
def test_rare_variants_in_sibships_are_not_inflated_by_a_skewed_trait(shared, trait):
    ratios = sibship_ratios(shared / "data" / "als_simulated", trait, 40, 300).unstack()
    assert (ratios[0.05] < 1.2).all()
    assert (ratios[0.001] < 1.5).all()
