from hypothesis import given
from hypothesis import strategies as st

from diggof.names import safe_name, trait_folders


def test_plain_names_are_kept():
    assert trait_folders(["crohn", "BMI_2.0"]) == {"crohn": "crohn", "BMI_2.0": "BMI_2.0"}


@given(st.text() | st.sampled_from(["../x y", "..", "qc", "Work", "-rf", "{a}", "a" * 400]))
def test_any_name_gives_one_harmless_folder(name):
    folder = safe_name(name)
    assert folder[0].isalnum()
    assert len(folder) <= 80
    assert all(character.isalnum() or character in "_.-" for character in folder)
    assert folder.lower() not in ("qc", "work")


def test_names_that_differ_only_in_case_or_signs_get_their_own_folders():
    assert len({folder.lower() for folder in trait_folders(["bmi", "BMI", "a b", "a/b", "a_b"])}) == 5
