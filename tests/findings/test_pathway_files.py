import gzip

import pytest

from diggof.errors import InputError
from diggof.findings.pathway_files import read_pathways

NAMES = ["TP53", "BRCA1", "C1orf43", "MYH6"]
EXPECTED = {"repair": ["BRCA1", "TP53"], "other": ["C1orf43", "MYH6"]}


@pytest.fixture
def read(tmp_path):
    """The run's genes in each pathway of these files."""
    rows = [f"{7000 + k}\t1\t{1000 * k + 1}\t{1000 * k + 500}\t+\t{name}\n" for k, name in enumerate(NAMES)]
    (tmp_path / "human.gene.loc").write_text("".join(rows))

    def members(*texts, genes=str(tmp_path / "human.gene.loc"), sets=None):
        paths = [tmp_path / f"p{number}.txt" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        found = read_pathways(tuple(map(str, paths)), genes, sets)
        matrix = (found.listed @ found.meant).toarray()
        return {name: sorted(found.genes[row > 0]) for name, row in zip(found.names, matrix, strict=True)}

    return members


@pytest.mark.parametrize(
    "text",
    [
        "repair\thttp://a b\tTP53\tBRCA1\tUNKNOWN\nother\t\tC1orf43\tMYH6\t\t\n",
        "\ufeffrepair\tNA\ttp53\tBrca1\tTP53\r\nother\tNA\tC1ORF43\tmyh6\r\n",
        "repair\tx\t7001\t7000\nother\tx\t7003\t7002\n",
        "repair 7000 7001\nother 7002 MYH6\n",
        "repair\t7000 7001\nother\t7002 7003\n",
        "repair TP53\nrepair BRCA1\nother C1orf43\nother MYH6\n",
        gzip.compress(b"repair\tx\tTP53\tBRCA1\nother\tx\tC1orf43\tMYH6\n", mtime=0),
        "repair\tx\tTP53\tBRCA1\nother\tx\tC1orf43\tMYH6\n".encode("utf-16"),
    ],
)
def test_gmt_and_magma_files_by_symbol_or_id_in_any_case(read, text):
    assert read(text) == EXPECTED


def test_a_name_in_two_files_gives_two_pathways(read):
    assert read("a\tx\tTP53\nempty\tx\n", "a\tx\tMYH6\n") == {"a": ["TP53"], "empty": [], "a (p1.txt)": ["MYH6"]}


def test_sets_of_variants_are_matched_by_their_names(read, tmp_path):
    (tmp_path / "sets.txt").write_text("TP53(ENSG00000141510) rs1\nMYH6 rs2\n")
    found = read("a\tx\ttp53\tMYH6\nb\tx\tENSG00000141510.4\n", genes=None, sets=str(tmp_path / "sets.txt"))
    assert found == {"a": ["MYH6", "TP53(ENSG00000141510)"], "b": ["TP53(ENSG00000141510)"]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a\tx\tENSG01\tENSG02\n", r'0 of the 2 genes in p1.txt .* has "ENSG01", "ENSG02"; .* has "TP53", .*"7000"'),
        ("a rs1\na rs2\n", "p1.txt holds no sets of known genes.*by symbol"),
        ("a\tx\tTP53\na\tx\tMYH6\n", 'p1.txt line 2: a second set is named "a"'),
        ("", "p1.txt is empty"),
    ],
)
def test_a_wrong_file_stops_even_beside_a_right_one(read, text, words):
    with pytest.raises(InputError, match=words):
        read("fine\tx\tTP53\tMYH6\n", text)
