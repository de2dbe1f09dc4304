import numpy as np
import pandas as pd
import pytest

from diggof.findings.combined import combined_table


def rows(heights, masks=("a", "b.1")):
    names = [(f"{gene}.{mask}", mask, h) for gene, own in heights.items() for mask, h in zip(masks, own, strict=True)]
    return pd.DataFrame(names, columns=["gene", "mask", "mlog10p_hc"])


def test_masks_combine_beyond_the_floats_beside_a_p_of_one_and_with_some_missing():
    heights = {"far.a": (3, 900), "one": (8, 0), "lone": (np.nan, 0.001), "same": (2, 2), "NA": (np.nan, np.nan)}
    table = combined_table(rows(heights), "hc")
    assert table["gene"].tolist() == list(heights)
    assert table["n_masks"].tolist() == [2, 2, 1, 2, 0]
    assert table["best_mask"].fillna("").tolist() == ["b.1", "a", "b.1", "a", ""]
    expected = [900 - np.log10(2), 8 - np.log10(2), 0.001, 2, np.nan]
    assert table["mlog10p"].tolist() == pytest.approx(expected, nan_ok=True)
    assert table["p"][0] == 5e-324


def test_a_run_without_any_p_value_keeps_its_genes():
    table = combined_table(rows({"A": (np.nan, np.nan)}), "hc")
    assert (table["gene"].tolist(), table[["p", "q"]].isna().all(axis=None)) == (["A"], True)
