import gzip
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from diggof.errors import InputError
from diggof.io.samples.table import read_pcs, read_samples
from support.filesets import people_table
from support.settings import ANY_TRAIT

IDS = ["007", "1e5", "NA", "Zoë_1"]
CLEAN = "IID\ty\tage\tsite\n007\t1\t40.5\tKöln\n1e5\t0\t\tOslo\nNA\t1\t-3.25\tOslo\nZoë_1\t0\t61\tKöln\n"
NAN = np.nan


def read(folder, content, ids=IDS, name="s.tsv", columns=("y",), **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_samples(folder / name, people_table(len(pd.DataFrame(ids)), ids), columns=columns, **options)


def column(folder, cells):
    ids = [f"P{i}" for i in range(len(cells))]
    return read(folder, "IID\ty\n" + "".join(f"{i}\t{cell}\n" for i, cell in zip(ids, cells, strict=True)), ids)


def assert_clean(table):
    covariates = table.covariates(["age", "site"])
    assert_array_equal(table.trait("y", ANY_TRAIT).values, [1, 0, 1, 0])
    assert_array_equal(covariates["age"], [40.5, NAN, -3.25, 61])
    assert list(covariates["site"]) == ["Köln", "Oslo", "Oslo", "Köln"]


HEAD, *ROWS = CLEAN.splitlines(keepends=True)
RESAVED = {
    "plain": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "commas": CLEAN.replace("\t", ","),
    "decimal commas": CLEAN.replace("\t", ";").replace(".", ","),
    "spaces": CLEAN.replace("\t\t", "\tNA\t").replace("\t", "  "),
    "quoted": "".join('"' + line.replace("\t", '","') + '"\n' for line in CLEAN.splitlines()),
    "titles": "Cohort of 2020\t\t\t\n\n" + CLEAN + "\t\t\t\n",
    "hash": "#" + CLEAN,
    "letter case": HEAD.swapcase() + "".join(ROWS),
    "row names": HEAD + "".join(f"{i}\t{row}" for i, row in enumerate(ROWS, 1)),
    "other order, extra people and a repeat": HEAD + "X9\t1\t3\tBern\n" + "".join(ROWS[::-1]) + ROWS[0],
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_table_gives_the_clean_result(tmp_path, form):
    assert_clean(read(tmp_path, RESAVED[form], columns=["y", "age", "site"]))


def test_so_does_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [HEAD.split(), ["007", 1, 40.5, "Köln"], ["1e5", 0, None, "Oslo"], ["NA", 1, -3.25, "Oslo"]]:
        book.active.append(row)
    book.active.append(["Zoë_1", 0, 61, "Köln"])
    book.save(tmp_path / "made.xlsx")
    assert_clean(read(tmp_path, (tmp_path / "made.xlsx").read_bytes(), name="s.xlsx"))


@pytest.mark.parametrize("pair", ["1 0", "2 1", "Case control", "YES no", "TRUE FALSE"])
def test_known_codings_of_a_binary_trait(tmp_path, pair, caplog):
    caplog.set_level("INFO")
    case, control = pair.split()
    trait = column(tmp_path, [case, control, "NA", control]).trait("y", ANY_TRAIT)
    assert trait.kind == "binary"
    assert_array_equal(trait.values, [1, 0, NAN, 0])
    assert "1 cases and 2 controls" in caplog.text


def test_every_missing_word_is_missing_and_minus_nine_is_counted(tmp_path, caplog):
    cells = ["", "NA", "na", "N/A", "NaN", ".", "#N/A", "-9", "-9", "1.5", "2", "7"]
    assert_array_equal(column(tmp_path, cells).trait("y", ANY_TRAIT).values, [NAN] * 9 + [1.5, 2, 7])
    assert "holds -9 in 2 of its rows" in caplog.text


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("0 1 2", "holds 0, 1 and 2"),
        ("1 1 NA", "1"),
        ("left right left", "case"),
        ("1.5 forty 3 4", 's.tsv line 3: column "y" holds "forty". Use a number'),
        ("1,200 3 4", "decimals or thousands"),
    ],
)
def test_an_unclear_trait_stops(tmp_path, cells, message):
    with pytest.raises(InputError, match=message):
        column(tmp_path, cells.split()).trait("y", ANY_TRAIT)


def test_settings_settle_an_unclear_trait(tmp_path):
    assert_array_equal(column(tmp_path, "012").trait("y", replace(ANY_TRAIT, type="binary")).values, [NAN, 0, 1])
    assert_array_equal(column(tmp_path, "012").trait("y", replace(ANY_TRAIT, type="count")).values, [0, 1, 2])
    assert_array_equal(column(tmp_path, "aba").trait("y", replace(ANY_TRAIT, case="a")).values, [1, 0, 1])


def test_in_a_fam_zero_and_minus_nine_are_missing(tmp_path):
    fam = "".join(f"F {iid} 0 0 1 {y}\n" for iid, y in zip("abcd", [2, 1, 0, -9], strict=True))
    table = read(tmp_path, fam, list("abcd"), "s.fam", ["PHENO"])
    assert_array_equal(table.trait("PHENO", ANY_TRAIT).values, [1, 0, NAN, NAN])


def test_numbers_are_categories_only_when_declared_and_a_stray_word_makes_none(tmp_path):
    table = column(tmp_path, "1231")
    assert table.covariates(["y"])["y"].dtype == float
    assert list(table.covariates(["y"], ["y"])["y"].cat.categories) == ["1", "2", "3"]
    assert column(tmp_path, ["a", "-9", "b"]).covariates(["y"])["y"].isna().tolist() == [False, True, False]
    with pytest.raises(InputError, match='line 4: column "y" holds "unknown"'):
        column(tmp_path, ["31", "45", "unknown", "52"]).covariates(["y"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "007\t0\t1\tOslo\n", "line 2.*Line 6 has the same ID"),
        (CLEAN + "X\t0\n", "line 6.*2 cells"),
        (CLEAN.replace("age", "y"), 'both named "y"'),
        (CLEAN.replace("\ty\t", "\tyy\t"), 'no column "y". Did you mean "yy"'),
        ("IID\ty\nA\t1\nB\t0\n", 'share no IDs.*"A".*"007"'),
        ("IID\ty\n7\t1\n100000\t0\n", 'form of a number, such as "7" and "007"'),
        ("", "is empty"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut off"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"s\.tsv.*{message}"):
        read(tmp_path, content).trait("y", ANY_TRAIT)


@pytest.mark.parametrize(
    ("people", "content"),
    [
        ({"IID": ["1_a_b", "2_c"]}, "FID IID y\n2 c 0\n1 a_b 1\n"),
        ({"FID": ["1", "2"], "IID": ["a_b", "c"]}, "IID y\n2_c 0\n1_a_b 1\n"),
        ({"FID": ["1", "2"], "IID": ["a", "a"]}, "FID IID y\n2 a 0\n1 a 1\n"),
        ({"FID": ["0", "0"], "IID": ["a", "b"]}, "#FID IID y\nb b 0\na a 1\n"),
        ({"IID": ["a", "b"]}, "ID_1 ID_2 missing y\n0 0 0 B\nb b 0 0\na a 0 1\n"),
    ],
)
def test_people_are_joined_by_one_name_or_two(tmp_path, people, content):
    assert_array_equal(read(tmp_path, content, people).trait("y", ANY_TRAIT).values, [1, 0])


@pytest.mark.parametrize("header", ["#FID IID PC1 PC2 PC3\n", ""])
def test_own_components_with_or_without_a_header(tmp_path, header):
    (tmp_path / "pcs.eigenvec").write_text(header + "0 b 0.3 0.4 9\n0 a -9 0.2 9\n")
    assert_array_equal(
        read_pcs(tmp_path / "pcs.eigenvec", people_table(3, list("abc")), 2), [[-9, 0.2], [0.3, 0.4], [NAN] * 2]
    )
