import pytest

from diggof.errors import InputError
from diggof.io.samples.kinship import read_kinship
from support.filesets import people_table

PEOPLE = people_table(4, {"FID": ["a", "a", "b", "b"], "IID": ["1", "2", "3", "4"]})


def pairs(folder, *texts, people=PEOPLE):
    for number, text in enumerate(texts):
        (folder / f"{number}.kin0").write_text(text)
    found = read_kinship([str(folder / f"{number}.kin0") for number in range(len(texts))], people, 0.0884)
    return sorted(zip(found["first"], found["second"], found["kinship"], strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "#FID1\tIID1\tFID2\tIID2\tNSNP\tHETHET\tIBS0\tKINSHIP\nb\t3\ta\t1\t900\t0.2\t0.01\t0.25\nb\t4\ta\t1\t9\t0\t0\t-inf\n",
        "#IID1\tIID2\tKINSHIP\n3\t1\t0.25\n1\t3\t0.2\n2\t2\t0.5\n2\t1\t0.01\n",
        "FID1\tID1\tFID2\tID2\tN_SNP\tHetHet\tIBS0\tKinship\na\t1\tb\t3\t900\t0.2\t0.01\t0.25\n",
        "ID1 ID2 HetHet IBS0 Kinship\n1 3 0.07 0.004 0.25\n-1 2 0.07 0.004 0.24\n",
    ],
)
def test_the_tables_of_each_tool_give_the_same_pair(tmp_path, text):
    assert pairs(tmp_path, text) == [(0, 2, 0.25)]


def test_kings_two_files_are_joined_and_families_tell_people_apart(tmp_path):
    within, between = "FID ID1 ID2 Phi Kinship\nb 1 2 0.25 0.26\n", "FID1 ID1 FID2 ID2 Kinship\na 2 b 1 0.12\n"
    assert pairs(tmp_path, within, between, people=PEOPLE.assign(IID=list("1212"))) == [(1, 2, 0.12), (2, 3, 0.26)]


def test_a_header_alone_means_no_relatives(tmp_path):
    assert pairs(tmp_path, "#IID1\tIID2\tKINSHIP\n") == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("IID1 IID2 PI_HAT\n1 2 0.5\n", "lacks the columns"),
        ("ID1 ID2 Kinship\n1 2 0.5\n1 3 0.98\n", "line 3.*Halve"),
        ("ID1 ID2 Kinship\n1 2 high\n", "line 2.*Use a number"),
        ("ID1 ID2 Kinship\nx y 0.25\n", "Nobody in its pairs"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        pairs(tmp_path, text)
