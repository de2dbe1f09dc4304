import pytest

from diggof.errors import InputError
from support.filesets import variant_table
from support.groups import by_gene, make_groups

VARIANTS = variant_table(
    7,
    {
        "chrom": ["1", "1", "1", "1", "2", "X", "0"],
        "pos": [1000, 1001, 2000, 2001, 1500, 70_000, 0],
        "freq": [0.3, 0.995, 0.01, 0.2, 0.001, 0.4, 0.4],
        "status": "ok",
    },
)
GENES = "1 1000 2000 A 0 +\n1 1999 2500 B 0 -\n2 9000 9500 EMPTY 0 +\n5 1 900 ELSEWHERE 0 +\nXY 6e4 8e4 PAR 0 +\n"


def grouped(folder, variants=VARIANTS, **settings):
    """Each gene's variants by number, and the table."""
    groups = make_groups(folder, variants, **settings)
    return by_gene(groups, groups.members + 1), groups.table.set_index("gene")


def test_both_edges_of_a_bed_gene_and_a_row_for_each_on_the_cohorts_chromosomes(tmp_path):
    members, table = grouped(tmp_path, genes=GENES)
    assert members == {"A": [2, 3], "B": [3, 4], "EMPTY": [], "PAR": [6]}
    assert table["status"]["EMPTY"] == "no variant in the gene"


def test_windows_follow_the_strand(tmp_path):
    members, _ = grouped(tmp_path, genes=GENES, window_kb=[8, 0])
    assert (members["A"], members["B"], members["EMPTY"]) == ([1, 2, 3], [3, 4], [5])
    with pytest.raises(InputError, match="no strand"):
        grouped(tmp_path, genes="1 1000 2000 A\n", window_kb=[8, 0])


def test_sets_match_by_id_or_by_alleles_in_either_order_across_chromosomes(tmp_path):
    members, table = grouped(tmp_path, sets="S rs7\nS 2:1500:G:A\nS chr1:1000:A:G\nS 1:1001:A:T\nT rs99\n")
    assert (sorted(members["S"]), members["T"]) == ([1, 5, 7], [])
    assert table[["chrom", "n_unmatched"]].loc["S"].tolist() == ["multiple", 1]


def test_a_gmt_pools_the_variants_of_its_genes(tmp_path):
    assert grouped(tmp_path, genes=GENES, sets="P\t\tA\tB\tGONE\n")[0] == {"P": [2, 3, 4]}


@pytest.mark.parametrize("settings", [{"genes": "1 5000 6000 A\n"}, {"sets": "S rs98\nS rs99\n"}])
def test_no_variant_in_any_gene_stops(tmp_path, settings):
    with pytest.raises(InputError, match="No variant"):
        grouped(tmp_path, **settings)


def test_regenies_masks_label_a_variant_for_one_set(tmp_path):
    files = {"sets": "A 1 1000 rs1,rs2,rs3\nB 1 2000 rs3\n", "annotations": "rs1 A LoF\nrs3 A mis\nrs3 B LoF\n"}
    members, _ = grouped(tmp_path, **files, mask_file="M1 LoF\nM2 LoF,mis\n")
    assert members == {"A.M1": [1], "A.M2": [1, 3], "B.M1": [3], "B.M2": [3]}
    with pytest.raises(InputError, match='"miss", which no variant has'):
        grouped(tmp_path, **files, mask_file="M1 LoF,miss\n")


def test_saiges_labels_and_the_minor_frequency_make_masks(tmp_path):
    sets = "A var rs1 rs2 rs3\nA anno lof lof syn\nA weight 1 1 1\n"
    masks = {"lof": {"labels": ["lof"]}, "rare": {"max_maf": 0.01}, "both": {"labels": ["lof"], "max_maf": 0.01}}
    assert grouped(tmp_path, sets=sets, masks=masks)[0] == {"A.lof": [1, 2], "A.rare": [2, 3], "A.both": [2]}


def test_masks_by_a_bound_and_by_outside_frequencies(tmp_path):
    members, table = grouped(
        tmp_path,
        genes=GENES,
        annotations="CHROM\tPOS\tREF\tALT\tcadd\nchr1\t1001\tA\tG\t24.8\nchr1\t2000\tA\tG\t24.2\n",
        frequencies="ID\tAF\nrs2\t0.2\nrs4\t0.0001\n",
        masks={"high": {"where": {"cadd": ">= 24.5"}}, "rare": {"max_maf": 0.001}},
    )
    assert [members[name] for name in ("A.high", "B.high", "A.rare", "B.rare")] == [[2], [], [3], [3, 4]]
    assert table["status"]["B.high"] == "no variant in the mask"


NOD2 = {"GRCh37": "16 50727506 50766988 NOD2\n", "GRCh38": "16 50693587 50733077 NOD2\n"}


@pytest.mark.parametrize(
    ("settings", "pos", "evidence"),
    [
        ({"genes": NOD2["GRCh38"], "build": "GRCh37"}, 1, "NOD2 starts at"),
        ({"genes": NOD2["GRCh37"], "contigs": {"1": 248_956_422}}, 1, "##contig"),
        ({"genes": NOD2["GRCh38"]}, 90_350_000, "past the end"),
    ],
)
def test_evidence_of_another_build_stops(tmp_path, settings, pos, evidence):
    variants = variant_table(2, {"chrom": "16", "pos": [50_730_000, pos], "status": "ok"})
    with pytest.raises(InputError, match=f"builds differ.*{evidence}"):
        grouped(tmp_path, variants, **settings)


def test_an_unproved_build_is_warned_of(tmp_path, caplog):
    grouped(tmp_path, genes=GENES)
    assert "Set `build`" in caplog.text
