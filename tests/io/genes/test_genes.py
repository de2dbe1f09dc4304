import pytest

from diggof.errors import InputError
from diggof.io.genes.gene_sets import read_gene_sets
from diggof.io.genes.positions import read_genes
from diggof.io.genes.sets import read_sets

BED = "chr1\t69090\t70008\tOR4F5\t0\t+\nchrX\t99\t200\tA;B\t0\t-\n"
SAME_GENES = {
    "g.bed": BED,
    "track.bed": "browser hide all\ntrack name=genes\n" + BED,
    "windows.bed": BED.replace("\n", "\r\n").encode("utf-16"),
    "titled.bed": "Our genes\n\n" + BED.replace("\t", " "),
    "g.gene.loc": "79501\t1\t69091\t70008\t+\tOR4F5\n5\t23\t100\t200\t-\tA;B\n",
    "glist-hg19": "1 69091 70008 OR4F5\nX 100 200 A;B\n",
    "g.csv": 'Symbol,Chromosome,Start,End\nOR4F5,01,69091,70008\n"A;B",X,100,200\n',
    "g.gff3": "##gff-version 3\n1\t.\tgene\t69091\t70008\t.\t+\t.\tID=a;Name=OR4F5\n"
    "1\t.\texon\t69100\t69200\t.\t+\t.\tParent=a\nX\t.\tgene\t100\t200\t.\t-\t.\tID=b;Name=A%3BB\n##FASTA\n>1\nACGT\n",
}


def write(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def spans(path):
    return read_genes(path)[["gene", "chrom", "start", "end"]].to_numpy().tolist()


@pytest.mark.parametrize("name", SAME_GENES)
def test_every_format_gives_the_same_bases(tmp_path, name):
    assert spans(write(tmp_path, name, SAME_GENES[name])) == [["OR4F5", "1", 69091, 70008], ["A;B", "X", 100, 200]]


def test_a_gtf_without_gene_lines_spans_each_genes_features(tmp_path):
    line = '1\t.\texon\t{}\t{}\t.\t-\t.\tgene_id "E1"; gene_name "ABC";\n'
    assert spans(write(tmp_path, "g.gtf", line.format(500, 600) + line.format(100, 200))) == [["ABC", "1", 100, 600]]


def test_only_overlapping_spans_of_one_name_merge(tmp_path):
    path = write(tmp_path, "glist", "1 100 200 A\n1 150 300 A\n1 900 950 A\n2 100 200 A\n2 1 9 nan\n")
    assert spans(path) == [
        ["A", "1", 100, 300],
        ["A_1:900", "1", 900, 950],
        ["nan", "2", 1, 9],
        ["A_2:100", "2", 100, 200],
    ]


@pytest.mark.parametrize("row", ["chr1\t500\t400\tB", "chr1\t1.23E+08\t124000000\tB", "chr1\t500"])
def test_a_faulty_gene_is_refused_with_its_line(tmp_path, row):
    with pytest.raises(InputError, match=r"g\.bed line 2"):
        read_genes(write(tmp_path, "g.bed", f"chr1\t1\t9\tA\n{row}\n"))


def test_public_gene_tables_are_read_whole(shared):
    folder = shared / "data/gene_tables"
    assert len(read_genes(folder / "ensembl105_excerpt.GRCh38.gtf.gz")) == 12
    for name in ("NCBI37.3.gene.loc", "NCBI38.gene.loc"):
        assert len(read_genes(folder / name)) == len((folder / name).read_text().splitlines())
    assert read_genes(folder / "glist-hg19")["gene"].is_unique


@pytest.mark.parametrize(
    "content",
    [
        "A rs1\nA rs2\nB rs3\n",
        "A\trs1\r\nA\trs2\r\nB\trs3\r\n".encode("utf-16"),
        "Our sets\n\nA\trs1\nA\trs2\nB\trs3\n",
        "Locus SNP\nA rs1\nA rs2\nB rs3\n",
        "Set;SNP\nA;rs1\nA;rs2\nB;rs3\n",
        "A 1 100 rs1,rs2\nB 2 300 rs3\n",
        "A var rs1 rs2\nA anno lof missense\nB var rs3\nB anno lof\n",
    ],
)
def test_every_form_gives_the_same_sets(tmp_path, content):
    sets = read_sets(write(tmp_path, "sets.txt", content))
    assert (list(sets.numbers), sets.owners, sets.members) == (["A", "B"], [0, 0, 1], ["rs1", "rs2", "rs3"])


def test_a_saige_set_needs_a_label_for_each_variant(tmp_path):
    with pytest.raises(InputError, match=r'line 1: set "A" has 2 entries'):
        read_sets(write(tmp_path, "sets.txt", "A var rs1 rs2\nA anno lof\n"))


def test_the_second_column_of_a_gmt_is_never_a_member(tmp_path):
    sets = read_gene_sets(write(tmp_path, "p.gmt", "P one\t\tA\tB\nP two\tA\tC\n"))
    assert (list(sets.numbers), sets.members) == (["P one", "P two"], ["A", "B", "C"])
