import pytest

from diggof.errors import InputError
from support.groups import make_groups, variants_of

VARIANTS = variants_of(
    *("1:100:C:A", "1:100:C:T", "1:200:A:AT", "1:300:CAA:CA", "1:400:G:C"),
    id=["rs1", "rs1", "rs2", "rs3;rs33", "rs4"],
    ref_known=True,
    freq=0.001,
)
VCF = "##fileformat=VCFv4.2\n{}\n#CHROM POS ID REF ALT QUAL FILTER INFO\n"
CSQ = '##INFO=<ID=CSQ,Number=.,Type=String,Description="Format:~Allele|Consequence|SYMBOL|SIFT|REVEL|ALLELE_NUM">'


def masked(folder, annotations=None, mask=None, variants=VARIANTS, **settings):
    """The numbers of the variants in the mask. In the files, a space is a tab, and ~ is a space."""
    settings |= {"annotations": annotations} if annotations else {}
    files = {key: text.replace(" ", "\t").replace("~", " ") for key, text in settings.items()}
    masks = {"m": mask or {"labels": ["lof"]}}
    return make_groups(folder, variants, genes="1 0 900 G\n", build="GRCh37", masks=masks, **files).members.tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ID ALT label\nrs1 T lof\nrs1 A syn\nrs4 A lof\n", [1]),
        ("CHROM POS Allele label\n1 100 A lof\n1 200 T lof\n", [0, 2]),
        ("ID label\nrs33 lof\nrs9;rs4 lof\nrs1:100:C:T lof\n", [1, 3, 4]),
        ("ID label\n1_201_A/AT lof\n1_302_CAA/CA lof\n", [2, 3]),
        ("CHROM POS REF ALT label\n1.0 400.0 G C lof\n", [4]),
        ("CHROM POS REF ALT label\n1 200 - T lof\n1 302 A - lof\n", [2, 3]),
        ("CHROM POS REF ALT label\n1 100 C A,T syn,lof\n", [1]),
        ("CHROM POS REF ALT gene label\n1 100 C A H,G lof,syn\n1 400 G C H,G syn,lof\n", [4]),
        ("Uploaded_variation Location Allele Consequence\nrs1 1:7100 T lof\nrs3 1:7301 - lof\n", [1, 3]),
        (VCF.format(CSQ) + "1 100 . C A,T . . CSQ=-|lof|G|||2,-|syn|G|||1\n", [1]),
        (
            VCF.format("##") + "1 100 . C A,T . . BCSQ=*lof|G|T|c|+|x|100C>T+200A>AT\n1 200 . A AT . . BCSQ=@100\n",
            [1, 2],
        ),
    ],
)
def test_a_row_is_about_its_own_allele_and_gene(tmp_path, text, expected):
    assert masked(tmp_path, text) == expected


def test_a_deletion_is_not_taken_for_the_insertion_at_its_place(tmp_path):
    assert masked(tmp_path, "CHROM POS REF ALT label\n1 200 AT A lof\n1 400 C G lof\n") == [4]
    unordered = VARIANTS.assign(ref_known=False)
    assert masked(tmp_path, "ID label\n1:200:AT:A lof\n", variants=unordered) == [2]
    assert masked(tmp_path, "ID label\n1:200:AT:A lof\n1:200:A:AT syn\nrs4 lof\n", variants=unordered) == [4]


def test_an_absent_insertion_is_not_given_to_a_snp_beside_it(tmp_path):
    rows = "Uploaded_variation Location Allele Consequence\nrs8 1:400-401 CT lof\nrs9 1:100 A lof\n"
    assert masked(tmp_path, rows) == [0]


def test_unmatched_rows_are_counted_by_kind(tmp_path, caplog):
    rows = ["1 100 C A", "1 500 GA G", "1 600 TC T", "1 700 T TCC", "2 100 C A", "1 100 C *"]
    masked(tmp_path, "CHROM POS REF ALT label\n" + "".join(f"{row} lof\n" for row in rows))
    assert "3 of the 6 annotations in a.tsv match no variant" in caplog.text
    assert '2 for deletions ("1:500:GA:G", "1:600:TC:T"); 1 for insertions ("1:700:T:TCC")' in caplog.text


def test_a_label_for_an_id_with_two_alleles_is_warned_of(tmp_path, caplog):
    assert masked(tmp_path, "ID label\nrs1 lof\n") == [0, 1]
    assert 'alleles is meant by "rs1", so all of them enter' in caplog.text
    masked(
        tmp_path, "CHROM POS REF ALT label cadd\n1 100 C A,T lof 1.5,30\n", {"labels": "lof", "where": {"cadd": ">9"}}
    )
    assert 'alleles is meant by "1:100:C:T"' in caplog.text


def test_a_record_split_after_its_annotation(tmp_path, caplog):
    both = "CSQ=A|syn|G|||1,T|lof|G|||2"
    assert masked(tmp_path, VCF.format(CSQ) + f"1 100 . C A . . {both}\n1 100 . C T . . {both}\n") == [1]
    assert "annotate the split file" in caplog.text


@pytest.mark.parametrize("where", [{"SIFT": "deleterious"}, {"SIFT": "< 0.05"}, {"REVEL": "> 0.5"}, {"DB": 1}])
def test_scores_as_vep_writes_them(tmp_path, where):
    rows = "1 100 . C A . . CSQ=A|m|G|tolerated(0.4)|0.1&.|\n1 400 . G C . . DB;CSQ=C|m|G|deleterious(0)|.&0.2&0.7|\n"
    assert masked(tmp_path, VCF.format(CSQ) + rows, {"where": where}) == [4]


def test_vep_and_annovar_in_one_file(tmp_path):
    rounds = "ANNOVAR_DATE=1;cadd=5;ALLELE_END;ANNOVAR_DATE=1;cadd=25;ALLELE_END"
    text = VCF.format(CSQ) + f"1 100 . C A,T . . CSQ=A|lof|G,T|lof|G;{rounds}\n"
    assert masked(tmp_path, text, {"labels": ["lof"], "where": {"cadd": "> 20"}}) == [1]


def test_a_decimal_comma_is_no_list(tmp_path):
    text = "ID;gene;score\nrs2;H,G;0,9\nrs4;G;1,5\n"
    assert masked(tmp_path, text, {"where": {"score": "> 1"}}) == [4]


def test_a_table_with_ids_may_count_its_start_from_zero(tmp_path):
    assert masked(tmp_path, "chrom start end ID ref alt label\n1 99 100 rs1 C T lof\n") == [1]


def test_symbolic_alleles_go_by_their_end(tmp_path):
    variants = variants_of("1:100:A:<DEL>", "1:100:A:<DEL>", end=[150, 900])
    assert masked(tmp_path, VCF.format(CSQ) + "1 100 . N <DEL> . . END=900;CSQ=deletion|lof|G\n", None, variants) == [1]
    assert masked(tmp_path, "Location Allele Consequence\n1:101-150 deletion lof\n", None, variants) == [0]
    assert masked(tmp_path, "ID label\n1:100:A:<DEL>:900 lof\n", None, variants) == [1]


@pytest.mark.parametrize(
    "text",
    [
        VCF.format(CSQ) + "1 100 . C A,T . . AF=0.2,0.001\n1 200 . AT A . . AF=0.3\n1 300 . CA C . . AF=0.4\n",
        "ID ALT AF\nrs1 A,T 0.2,0.001\nrs3 - 0.6\n",
    ],
)
def test_a_frequency_is_that_of_the_variants_own_allele(tmp_path, text):
    assert masked(tmp_path, None, {"max_maf": 0.01}, frequencies=text) == [1, 2, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("CHROM POS REF ALT ANN[*].EFFECT\n1 100 C A lof\n1 400 G C lof syn\n", 'line 3 .* with `-s ","`'),
        (VCF.format(CSQ) + "1 100 . C A . . CSQ=A|lof|G\n1 400 . G\n", "line 5: found 4 of VCF's 8"),
        (VCF.format(CSQ), "has no records"),
        (VCF.format("##") + "1 100 . C A . . DP=4\n", "no column of labels"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        masked(tmp_path, text)


@pytest.mark.parametrize("row", ["rs4 G lof", "rs4 G Kinase lof", "rs4 G 2 lof", "rs4 G lof 0.5", "rs4 G lof 0.5 NA 1"])
def test_regenies_label_is_found_among_domains_and_weights(tmp_path, row):
    assert masked(tmp_path, f"{row}\n") == [4]
