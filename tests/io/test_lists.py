import pytest

from diggof.io.lists import listed_people, listed_variants
from support.filesets import people_table, variant_table
from support.groups import variants_of


@pytest.mark.parametrize("text", ["P1\nP3\n", "0 P1\n0 P3\n", "#FID\tIID\r\n0\tP3\r\n0\tP1\r\n", "P1,left\nP3,moved\n"])
def test_lists_of_people(tmp_path, text):
    (tmp_path / "list").write_text(text)
    assert listed_people(tmp_path / "list", people_table(3)).tolist() == [True, False, True]


@pytest.mark.parametrize("text", ["rs1\nrs3\n", "rs1 chr1:3000:G:A\n", "CHR,BP\n1,1000\n1,3000\n", "1 1000\n1 3000\n"])
def test_lists_of_variants(tmp_path, text):
    (tmp_path / "list").write_text(text)
    assert listed_variants(tmp_path / "list", variant_table(3)).tolist() == [True, False, True]


@pytest.mark.parametrize(
    "text",
    [
        "1:100:C:T\n1_301_A/-\nrs9\n",
        "rs1:C:T\n1:300:CA:C\nrs8;rs4\n",
        "CHROM POS REF ALT\n1 100 C T\n1 200 AT A\n1 301 A -\n1 400 C G\n",
        "SNP A1\nrs1 T\nrs3 C\nrs4 A\n",
    ],
)
def test_a_list_names_variants_however_they_are_spelt(tmp_path, text):
    keys = "1:100:CG:AG", "1:100:CG:TG", "1:200:A:AT", "1:300:CAA:CA", "1:400:G:C"
    variants = variants_of(*keys, id=["rs1", "rs1", "rs2", "rs3", "rs4;rs9"], ref_known=True)
    (tmp_path / "list").write_text(text)
    assert listed_variants(tmp_path / "list", variants).tolist() == [False, True, False, True, True]
