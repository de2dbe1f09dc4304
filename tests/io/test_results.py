import numpy as np
import pandas as pd
import pysam
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diggof.io import npz
from diggof.io.tables.tabix import write_indexed
from diggof.io.tables.tsv import read_table, write_table

TEXT = st.text(st.sampled_from("=+-@'\" \t\r\n,;NA0e1é<"), min_size=1)


@given(st.lists(TEXT, min_size=1, max_size=5))
def test_any_name_comes_back_as_written(tmp_path_factory, names):
    folder = tmp_path_factory.mktemp("names")
    table = pd.DataFrame({"gene": names, "p": 0.5})
    write_table(table, folder / "t.tsv.gz")
    npz.save(folder / "t.npz", table=table)
    assert read_table(folder / "t.tsv.gz", text=["gene"])["gene"].tolist() == names
    assert npz.load_frame(folder / "t.npz", "table")["gene"].tolist() == names


@pytest.mark.parametrize("name", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1"])
def test_a_name_is_never_a_formula(tmp_path, name):
    write_table(pd.DataFrame({name: [name]}), tmp_path / "t.tsv")
    assert (tmp_path / "t.tsv").read_text() == f"'{name}\n'{name}\n"


def test_numbers_carry_six_digits_and_missing_is_na(tmp_path):
    write_table(pd.DataFrame({"z": [-1.23456789, np.nan], "pos": [123456789, 1]}), tmp_path / "t.tsv")
    assert (tmp_path / "t.tsv").read_text() == "z\tpos\n-1.23457\t123456789\nNA\t1\n"


def test_the_variant_table_answers_region_queries(tmp_path):
    table = pd.DataFrame({"chrom": ["0", "1", "1", "X"], "pos": [0, 10, 20, 10], "id": list("abcd")})
    write_indexed(table, tmp_path / "v.tsv.gz", tmp_path / "v.tsv.gz.tbi")
    with pysam.TabixFile(str(tmp_path / "v.tsv.gz")) as file:
        assert list(file.fetch(region="1:20-20")) == ["1\t20\tc"]
