import pytest

from diggof.errors import InputError
from support.groups import by_gene, make_groups, variants_of

VARIANTS = variants_of("1:100:C:A", "1:200:C:T", "1:300:A:G", "1:400:G:C", "1:800:G:C", freq=[0.3, *[0.001] * 4])
GENES = "1 0 450 A\n1 350 500 B\n1 700 900 C\n"
SAIGE = "A var rs3 rs1 rs2\nA anno x x x\nA weight 3 {} 0\nB var rs3\nB anno x\nB weight 7\n"
CADD = "ID gene cadd\nrs1 A 10\nrs1 A 12\nrs2 A {}\nrs3 A 30\nrs4 A 1\nrs4 B 2\n"


def weights(folder, **settings):
    groups = make_groups(folder, VARIANTS, build="GRCh37", **settings)
    return None if groups.weights is None else by_gene(groups, groups.weights)


def test_weights_of_sets_follow_their_variants_into_genome_order_and_masks(tmp_path):
    settings = {"sets": SAIGE.format(1.5), "weights": "from_sets"}
    assert weights(tmp_path, **settings) == {"A": [1.5, 0, 3], "B": [7]}
    masks = {"all": {"labels": ["x"]}, "rare": {"max_maf": 0.01}}
    expected = {"A.all": [1.5, 0, 3], "A.rare": [0, 3], "B.all": [7], "B.rare": [7]}
    assert weights(tmp_path, **settings, masks=masks) == expected


@pytest.mark.parametrize(("chosen", "expected"), [("from_sets", [1, 2]), ({"column": "weight2"}, [5, 6])])
def test_regenie_has_its_weights_among_the_annotations(tmp_path, chosen, expected):
    files = {"sets": "A 1 100 rs1,rs2\n", "annotations": "rs1 A LoF 1 5\nrs2 A LoF 2 6\n"}
    assert weights(tmp_path, **files, weights=chosen) == {"A": expected}


def test_a_column_gives_the_highest_for_the_gene_and_a_median_where_it_has_none(tmp_path, caplog):
    found = weights(tmp_path, genes=GENES, annotations=CADD.format("NA"), weights={"column": "CADD"})
    assert found == {"A": [12, 12, 30, 1], "B": [2], "C": [7]}
    assert 'no weight for 2 of the 5 variants in genes or sets, such as "1:200:C:T"' in caplog.text


def test_sets_of_genes_keep_their_weights(tmp_path):
    files = {"genes": GENES, "sets": "P\t\tA\tB\n", "annotations": CADD.format(5)}
    assert weights(tmp_path, **files, weights={"column": "cadd"}) == {"P": [12, 5, 30, 2]}


@pytest.mark.parametrize("chosen", [{}, {"weights": "beta"}])
def test_weights_that_are_not_asked_for_are_neither_used_nor_checked(tmp_path, caplog, chosen):
    assert weights(tmp_path, sets=SAIGE.format("high"), **chosen) is None
    assert "sets.txt has weights, which are not used" in caplog.text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sets": SAIGE.format(-1), "weights": "from_sets"}, 'sets.txt line 3: a weight is "-1"'),
        ({"sets": "set ID weight\nA rs1 1\nA rs2 high\n", "weights": "from_sets"}, 'line 3: a weight is "high"'),
        ({"sets": "A rs1\n", "weights": "from_sets"}, "no file holds weights"),
        ({"annotations": CADD.format(-0.2)}, 'a.tsv line 4: column "cadd" holds "-0.2"'),
        ({"annotations": CADD.format("inf")}, 'line 4: column "cadd" holds "inf"'),
        ({"annotations": "ID cadd\nrs1 NA\nrs2 0\n"}, "no variant in a gene or set a weight above 0"),
        ({"annotations": "ID cad\nrs1 1\n"}, 'Did you mean "cad"'),
        ({}, "Set `annotations`"),
    ],
)
def test_bad_weights_stop(tmp_path, settings, message):
    usual = {} if "sets" in settings else {"genes": GENES, "weights": {"column": "cadd"}}
    with pytest.raises(InputError, match=message):
        weights(tmp_path, **usual, **settings)
