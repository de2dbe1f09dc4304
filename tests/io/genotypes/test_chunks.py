"""The store, the notes and the errors of an import do not depend on how jobs shared the reading."""

import gzip

import numpy as np
import pysam
import pytest

from diggof.errors import InputError
from diggof.io.genotypes.calls import Chunk
from diggof.io.genotypes.vcf_lines import read_lines
from diggof.pipeline.step import collect_notes
from diggof.store.importing import import_chunk, import_genotypes
from support.exports import CALL_FORMATS, DOSAGE_FORMATS, simulate_cohort
from support.filesets import CALLS, random_calls, write_records, write_vcf


def imported(source, folder, n_chunks):
    """All that an import leaves, and how many chunks were read by their own jobs."""
    (folder := folder / f"chunks{n_chunks}").mkdir()
    chunks, index = [folder / f"{number}.npz" for number in range(n_chunks)], folder / "all.npz"
    for number, path in enumerate(chunks):
        import_chunk(source, Chunk(number, n_chunks, alone=True), path, path.with_suffix(".calls"), CALLS)
    with collect_notes() as notes:
        import_genotypes(source, index, index.with_suffix(".calls"), CALLS, "GRCh38", None, chunks)
    with np.load(index) as file:
        arrays = {name: file[name].tobytes() for name in file.files}
    return (arrays, index.with_suffix(".calls").read_bytes(), notes), sum(
        path.with_suffix(".calls").stat().st_size > 0 for path in chunks
    )


def assert_chunks_change_nothing(source, folder, *, shared=True):
    whole, _ = imported(source, folder, 0)
    for n_chunks in (2, 5, 41):
        joined, n_read = imported(source, folder, n_chunks)
        assert joined == whole
    assert (n_read > 0) == shared


def bgzip(path, data, block):
    with pysam.BGZFile(str(path), "wb") as file:
        for start in range(0, len(data), block):
            file.write(data[start : start + block])
            file.flush()
    return path


@pytest.mark.parametrize("dosages", [False, True])
@pytest.mark.parametrize("name", ["pgen", "vcf", "bgen_1.2", "bcf"])
def test_exports_with_chromosome_x(tmp_path, name, dosages):
    cohort = simulate_cohort(tmp_path, 61, imputed=dosages)
    source = cohort.export(name, *(DOSAGE_FORMATS if dosages else CALL_FORMATS)[name])
    assert_chunks_change_nothing(source, tmp_path, shared=name != "bcf")


@pytest.mark.parametrize("block", [None, 7, 100])
def test_each_line_belongs_to_one_chunk(tmp_path, block):
    lines = [b"#" + b"x" * size + b"\n" for size in np.random.default_rng(0).integers(0, 12, 40)]
    path = tmp_path / "lines.vcf"
    bgzip(path, b"".join(lines), block) if block else path.write_bytes(b"".join(lines))
    for total in (2, 3, 7, 50, 400):
        assert [line for number in range(total) for line in read_lines(path, Chunk(number, total))] == lines


def test_what_spans_a_file_is_settled_for_the_whole_of_it(tmp_path):
    records = [f"1 {pos} . A G,<DEL> . PASS END={pos + 9};R2=0.9 GT 0/1 1/2 0/0/1" for pos in range(100, 900, 100)]
    records += [records[0], "1 950 . A G . bad . GT 0/1 0/0 0/0"]  # a duplicate, far from the first
    records += [f"X {50_000_000 + k} . A G . PASS . GT:DS 1:{0.9 if k < 7 else 1.8} 0/1:1.1 .:0.4" for k in range(8)]
    write_records(plain := tmp_path / "c.vcf", ["a", "b", "c"], records)
    assert_chunks_change_nothing(bgzip(tmp_path / "c.vcf.gz", plain.read_bytes(), 90), tmp_path)


@pytest.mark.parametrize(
    ("change", "shared"),
    [
        (gzip.compress, False),
        (lambda text: text.replace(b"\n", b"\r"), False),
        (lambda text: text.replace(b"\n", b"\r\n"), True),
        (bytes.rstrip, True),
    ],
)
def test_odd_text(tmp_path, change, shared):
    path = write_vcf(tmp_path / "c.vcf", random_calls(30, 20))
    path.write_bytes(change(path.read_bytes()))
    assert_chunks_change_nothing(path, tmp_path, shared=shared)


def test_an_error_names_its_line_in_the_whole_file(tmp_path):
    path = write_vcf(tmp_path / "c.vcf", random_calls(30, 20))
    lines = path.read_text().splitlines()
    lines[-4] = lines[-4][:-3] + "0/x"
    path.write_text("\n".join(lines) + "\n")
    with pytest.raises(InputError, match=f"line {len(lines) - 3}: GT of P20"):
        imported(path, tmp_path, 4)
