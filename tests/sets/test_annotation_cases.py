import pytest

from diggof.config.load import load
from diggof.io.genotypes.readers import scan_variants
from diggof.io.genotypes.variants import variant_keys
from diggof.sets.groups import group_variants
from diggof.store.genotypes import join_variants
from support.forked import CASES, copy_case, run_config
from support.groups import by_gene
from support.workflow import table

STOPS = {"GENE1.lof": "21:20000100:C:T 21:20000400:C:A", "GENE2.lof": "21:20000600:T:C"}
PADDED = {"G1.lof": "1:1100:CA:C 1:1100:CA:TA 1:1200:G:A", "G1.rare": "1:1200:G:A 1:1300:G:T"}


def members(case):
    config = load(CASES / case / "config.yaml")
    variants = join_variants([scan_variants(config.genotypes[0], config.calls, config.build)])
    groups = group_variants(variants, config, {})
    keys = variant_keys(variants).where(variants["status"] == "ok", "dropped")
    return {gene: " ".join(some) for gene, some in by_gene(groups, keys.iloc[groups.members]).items()}


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("annotated-vcf-wrong-gene", STOPS),
        ("bcftools-query-header", STOPS),
        ("vep-allele-ignored", {"GENE1.lof": STOPS["GENE1.lof"]}),
        ("vep-indels-lost", {"GENE1.lof": "21:20000100:C:T 21:20000200:AT:A 21:20000300:G:GA"}),
        ("chrom-0X", {"GX": "X:5000100:G:A X:5000101:G:A X:5000102:G:A"}),
        ("padded-multiallelic", PADDED),
        ("vcf-symbolic-duplicates", {"G1": "1:1100:A:<DEL>:1150 1:1100:A:<DEL>:1900 1:1200:A:C"}),
    ],
)
def test_masks_hold_the_right_variants(caplog, case, expected):
    assert members(case).items() >= expected.items()
    assert "match no variant" not in caplog.text


def test_a_label_with_a_full_stop_is_warned_of(caplog):
    members("label-typo-in-mask")
    assert 'asks for "missense", and so leaves out variants with "missense."' in caplog.text


def test_regenies_weight_is_no_label(caplog):
    stops = "21:26961547:T:C 21:26964194:T:C 21:26972616:G:A 21:26974315:G:T"
    assert members("regenie-weight-column")["MRPL39.M1"] == stops
    assert "anno.txt has weights, which are not used" in caplog.text


@pytest.mark.slow
def test_chromosome_0x_is_x(tmp_path):
    results = run_config(copy_case("chrom-0X", tmp_path) / "config.yaml")
    gene = table(results / "y" / "genes.tsv").set_index("gene").loc["GX"]
    assert (gene["chrom"], gene["n_tested"], gene["status"]) == ("X", 3, "ok")
