import numpy as np
import pytest
from numpy.testing import assert_array_equal

from diggof.errors import InputError
from diggof.io.samples.table import read_samples
from support.filesets import people_table
from support.settings import ANY_TRAIT

NAN = np.nan


def read(folder, files, **options):
    for name, text in files.items():
        (folder / name).write_text(text)
    return read_samples([folder / name for name in files], people_table(4), **options)


def test_tables_are_joined_by_id_whatever_their_form(tmp_path):
    files = {"a.tsv": "IID\ty\nP1\t1\nP2\t0\nQ\t1\n", "b.csv": "code;age\nP3;50,5\nQ;1\nP1;40\n"}
    table = read(tmp_path, files, id_column="code", columns=["y", "age"])
    assert_array_equal(table.trait("y", ANY_TRAIT).values, [1, 0, NAN, NAN])
    assert_array_equal(table.covariates(["age"])["age"], [40, NAN, 50.5, NAN])
    assert (table.found.tolist(), table.unmatched) == ([True, True, True, False], ["Q"])


def test_a_column_in_two_tables_is_one(tmp_path):
    files = {"cases.txt": "IID y sex\nP1 2 M\nP2 2 NA\n", "controls.txt": "IID gender Y\nP3 2 1\nP2 2 NA\nP1 1 2.0\n"}
    table = read(tmp_path, files)
    assert_array_equal(table.trait("y", ANY_TRAIT).values, [1, 1, 0, NAN])
    assert table.sex().tolist() == [1, 2, 2, 0]


def test_a_fam_gives_way(tmp_path):
    table = read(tmp_path, {"c.fam": "0 P1 0 0 0 2\n0 P2 0 0 1 1\n", "t.txt": "IID sex\nP1 female\nP2 male\n"})
    assert table.covariates(["sex"])["sex"].tolist()[:2] == ["female", "male"]
    assert_array_equal(table.trait("PHENO", ANY_TRAIT).values, [1, 0, NAN, NAN])


@pytest.mark.parametrize(
    ("second", "name", "message"),
    [
        ("IID age\nP2 51\n", "age", 'a.txt line 3: column "age" holds "50". b.txt line 2 has "51" for "P2"'),
        ("IID age\nP3 1\nP4 old\n", "age", 'b.txt line 3: column "age" holds "old"'),
        ("IID height\nP2 1\n", "heigth", 'No table of `samples` has a column "heigth". Did you mean "height"'),
        ("IID height\nZ2 1\n", "age", "b.txt and the genotypes share no IDs"),
    ],
)
def test_faults_name_their_table(tmp_path, second, name, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, {"a.txt": "IID age\nP1 40\nP2 50\n", "b.txt": second}).covariates([name])
