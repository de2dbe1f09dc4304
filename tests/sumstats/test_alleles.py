import pytest

from diggof.sumstats.alleles import Alignment, align, hides_strand


@pytest.mark.parametrize(
    ("study", "panel", "expected"),
    [
        ("A/G", "A/G", Alignment.SAME),
        ("G/A", "a/g", Alignment.SWAPPED),
        ("T/C", "A/G", Alignment.OTHER_STRAND),
        ("C/T", "A/G", Alignment.OTHER_STRAND_SWAPPED),
        ("A/C", "A/G", Alignment.NONE),
        ("T/A", "A/T", Alignment.SWAPPED),
        ("C/G", "A/T", Alignment.NONE),
        ("G/.", "A/G", Alignment.SWAPPED),
        ("T/.", "A/G", Alignment.OTHER_STRAND),
        ("A/G", "0/G", Alignment.SAME),
        ("./.", "A/G", Alignment.NO_ALLELES),
        ("A/AT", "AT/A", Alignment.SWAPPED),
        ("A/AT", "A/ATT", Alignment.NONE),
        ("CAA/CA", "CA/C", Alignment.SAME),
        ("GT/T", "AC/A", Alignment.OTHER_STRAND),
        ("D/I", "AT/A", Alignment.SWAPPED),
        ("I/D", "A/G", Alignment.NONE),
    ],
)
def test_alignment(study, panel, expected):
    assert align(tuple(study.split("/")), tuple(panel.split("/"))) == expected


def test_only_self_complementary_pairs_hide_their_strand():
    pairs = ["A/T", "G/C", "AC/GT", "A/G", "A/AT", "1/2", "N/N"]
    assert [hides_strand(tuple(pair.split("/"))) for pair in pairs] == [True] * 3 + [False] * 4
