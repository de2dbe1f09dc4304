import gzip
from dataclasses import replace

import numpy as np
import pytest

from diggof.errors import InputError
from diggof.io.samples.prediction_list import prediction_files
from diggof.io.samples.predictions import read_predictions
from diggof.settings import TraitSettings
from support.filesets import people_table

PEOPLE = people_table(4, {"FID": ["f_1", "f_1", "g", "g"], "IID": ["a", "b_2", "a", "d"]})
LOCO = "FID_IID g_a other_x f_1_b_2 f_1_a \n1 0.5 9 -1e-2 NA \n2 0.25 9 2 NA \n3 1 9 3 NA \n"
TRAIT = TraitSettings("auto", None, "none", None, None)


def read(folder, text, people=PEOPLE):
    (folder / "s.loco.gz").write_bytes(gzip.compress(text.encode()))
    return read_predictions(folder / "s.loco.gz", people)


@pytest.mark.parametrize("text", [LOCO, LOCO.replace("\n", "\r\n"), LOCO.replace(" ", "\t") + "\n"])
def test_people_are_matched_by_both_ids_and_the_last_row_is_x(tmp_path, text):
    rows = read(tmp_path, text)
    assert list(rows) == ["1", "2", "X"]
    np.testing.assert_array_equal(rows["1"], [np.nan, -0.01, 0.5, np.nan])


@pytest.mark.parametrize(
    ("names", "iids"),
    [("b_b a_a", "a b"), ("0_b 0_a", "a b"), ("f_b f_a", "f_a f_b"), ("f_1_b a_a", "a b"), ("f_x_a g_a", "a x_a")],
)
def test_genotypes_without_families_are_matched(tmp_path, names, iids):
    people = people_table(2, {"FID": "", "IID": iids.split()})
    assert read(tmp_path, f"FID_IID {names}\n1 1 2\n2 3 4\n", people)["X"].tolist() == [4, 3]


@pytest.mark.parametrize("names", ["0_x_a 0_b", "x_a_x_a b_b"])
def test_a_stranger_whose_iid_ends_in_someones_is_not_taken_for_them(tmp_path, names):
    people = people_table(2, {"FID": "0", "IID": ["a", "b"]})
    np.testing.assert_array_equal(read(tmp_path, f"FID_IID {names}\n1 1 2\n2 3 4\n", people)["X"], [np.nan, 4])


def test_an_iid_in_two_families_is_not_guessed(tmp_path):
    people = people_table(2, {"FID": "0", "IID": ["a", "b"]})
    rows = read(tmp_path, "FID_IID f_a g_a g_b\n1 1 2 3\n2 4 5 6\n", people)
    np.testing.assert_array_equal(rows["X"], [np.nan, 6])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LOCO[:-5], "line 4 has 3 values for 4 people"),
        (LOCO.replace("0.25", "nan"), 'line 3 holds "nan" for g_a'),
        (LOCO.replace("\n2 ", "\n7 "), 'line 3 starts with "7", not 2'),
        (LOCO.replace("\n1 ", "\n0 "), "not the _prs.list"),
        (LOCO.replace("other_x", "g_a"), 'names "g_a" twice'),
        (LOCO.replace("FID_IID", "IID"), "does not start with FID_IID"),
        (LOCO.partition("\n")[0], "no row for each chromosome"),
        ("FID_IID x_y\n1 0\n2 0\n", "names nobody"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_a_moved_file_is_found_beside_the_list_and_survival_by_its_times(tmp_path):
    (tmp_path / "s_1.loco").write_text(LOCO)
    (tmp_path / "s_pred.list").write_text("unused /gone/s_2.loco\nmonths /gone/s_1.loco\n")
    files = prediction_files(str(tmp_path / "s_pred.list"), {"death": replace(TRAIT, time="months")})
    assert files == {"death": str(tmp_path / "s_1.loco")}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x s.loco\n", 'no predictions for the trait "y", only for x'),
        ("y s.loco\n", "line 1: there is no file s.loco"),
        ("y a\ny b\n", 'line 2 lists "y" again'),
        ("y\n", "line 1 needs"),
        (LOCO, "not a list of files"),
    ],
)
def test_a_faulty_list_is_refused(tmp_path, text, words):
    (tmp_path / "s_pred.list").write_text(text)
    with pytest.raises(InputError, match=words):
        prediction_files(str(tmp_path / "s_pred.list"), {"y": TRAIT})
