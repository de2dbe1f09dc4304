import pytest

from diggof.io.lists import listed_people, listed_variants
from support.filesets import people_table, variant_table


@pytest.mark.parametrize("text", ["P1\nP3\n", "0 P1\n0 P3\n", "#FID\tIID\r\n0\tP3\r\n0\tP1\r\n", "P1,left\nP3,moved\n"])
def test_lists_of_people(tmp_path, text):
    (tmp_path / "list").write_text(text)
    assert listed_people(tmp_path / "list", people_table(3)).tolist() == [True, False, True]


@pytest.mark.parametrize("text", ["rs1\nrs3\n", "rs1 chr1:3000:G:A\n", "CHR,BP\n1,1000\n1,3000\n", "1 1000\n1 3000\n"])
def test_lists_of_variants(tmp_path, text):
    (tmp_path / "list").write_text(text)
    assert listed_variants(tmp_path / "list", variant_table(3)).tolist() == [True, False, True]
