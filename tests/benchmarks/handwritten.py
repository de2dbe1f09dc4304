"""CPU time of three hand-written pieces, each beside the library that could take its place, on simulated data."""

import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import common  # noqa: F401  # isort: skip
import cohorts
import numpy as np
import pysam
from scipy.sparse.linalg import LinearOperator, eigsh, lobpcg

from diggof.io.genotypes import vcf
from diggof.io.genotypes.calls import CallWriter
from diggof.io.genotypes.vcf_header import read_header
from diggof.store.products import WIDTH, StandardisedCalls
from diggof.structure.eigen import TOLERANCE, leading_eigenvectors
from support.filesets import CALLS, open_store

CELLS = {
    "GT": ["0/0", "0/1", "1/1"],
    "GT:AD:DP:GQ:PL": ["0/0:31,0:31:90:0,90,1184", "0/1:14,17:31:99:512,0,407", "1/1:0,28:28:84:1012,84,0"],
    "GT:DS:GP": ["0|0:0.013:0.987,0.013,0", "0|1:0.962:0.041,0.956,0.003", "1|1:1.94:0,0.06,0.94"],
}
FIELDS = {"GT": (1, "String"), "AD": ("R", "Integer"), "DP": (1, "Integer"), "GQ": (1, "Integer")}
FIELDS |= {"PL": ("G", "Integer"), "DS": ("A", "Float"), "GP": ("G", "Float")}
COMPONENTS = 10


def timed(work, *arguments, repeats=3):
    """The least CPU time, so that compiling does not count, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work(*arguments)
        seconds.append(time.process_time() - start)
    return min(seconds), result


def scanner(folder, n_people=10_000, n_records=200):
    def stored(path, header):
        with tempfile.TemporaryFile() as file:
            vcf._import(path, header, CALLS, writer := CallWriter(file), haploid_scale=2)
            writer.flush()
            file.seek(0)
            return file.read()

    print(f"Import of a bgzipped VCF of {n_people:,} people and {n_records} records")
    meta = [f'##FORMAT=<ID={key},Number={n},Type={kind},Description="">' for key, (n, kind) in FIELDS.items()]
    columns = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *map(str, range(n_people))]
    calls, path = np.random.default_rng(0).binomial(2, 0.1, (n_records, n_people)), folder / "c.vcf.gz"
    for keys, cells in CELLS.items():
        lines = ["##fileformat=VCFv4.2", "##contig=<ID=1>", *meta, "\t".join(columns)]
        for pos, row in enumerate(np.array(cells, object)[calls], 1):
            lines.append(f"1\t{pos}\t.\tA\tG\t.\tPASS\t.\t{keys}\t" + "\t".join(row))
        with pysam.BGZFile(str(path), "wb") as file:
            file.write("\n".join([*lines, ""]).encode())
        header = read_header(path)
        own, ours = timed(stored, path, header)
        peer, theirs = timed(stored, path, replace(header, is_bcf=True))  # which sends the records through cyvcf2
        assert ours == theirs
        print(f"  {keys}: {own:.2f} s; cyvcf2 {peer:.2f} s, {peer / own:.1f} times as long")


def unlinked(folder, n_people, n_markers):
    cohorts.write_unlinked(folder, n_people, n_markers)
    genotypes, rows = open_store(folder, folder / "c.bed"), np.arange(n_markers)
    return genotypes, rows, StandardisedCalls(genotypes, rows, np.ones(n_people, bool))


def products(folder, n_people=20_000, n_markers=5000):
    genotypes, rows, calls = unlinked(folder, n_people, n_markers)
    vectors = np.random.default_rng(0).normal(size=(WIDTH, n_people)).astype(np.float32)
    mean, scale = (1 + calls._mean).astype(np.float32), calls._scale.astype(np.float32)

    def decoded():
        for start in range(0, n_markers, 32):
            block = slice(start, start + 32)
            dosages = genotypes.read(rows[block])
            dosages -= mean[block]
            dosages *= scale[block]
            dosages[np.isnan(dosages)] = 0
            yield dosages

    def by_blas(blocks):
        return sum((vectors @ block.T) @ block for block in blocks)

    own, ours = timed(calls.gram_times, vectors)
    streamed, theirs = timed(lambda: by_blas(decoded()))
    held, _ = timed(by_blas, list(decoded()))
    np.testing.assert_allclose(ours, theirs, atol=1e-4 * np.abs(theirs).max())
    print(f"X'X times {WIDTH} vectors, for {n_people:,} people and {n_markers:,} markers: {own:.2f} s")
    print(f"  decoding and BLAS: {streamed:.2f} s, {streamed / own:.1f} times as long")
    print(f"  BLAS on floats held in 16 times the memory: {held:.2f} s, {held / own:.1f} times as long")


def solver(folder, n_people=4000, n_markers=4000):
    *_, calls = unlinked(folder, n_people, n_markers)
    start, passes = np.random.default_rng(0).normal(size=(COMPONENTS, n_people)), []

    def multiply(rows):
        parts = [calls.gram_times(rows[first : first + WIDTH]) for first in range(0, len(rows), WIDTH)]
        passes.append(len(parts))
        return np.vstack(parts)

    def columns(x):
        return multiply(x.reshape(n_people, -1).T).T

    operator = LinearOperator((n_people, n_people), columns, matmat=columns, dtype=float)
    limit = TOLERANCE * eigsh(operator, 1, tol=1e-3)[0][0]
    solvers = {
        "block Lanczos": lambda: leading_eigenvectors(multiply, start[:WIDTH], COMPONENTS, 110).vectors,
        "scipy's eigsh": lambda: eigsh(operator, COMPONENTS, v0=start[0], tol=TOLERANCE)[1],
        "scipy's lobpcg": lambda: lobpcg(operator, start.T.copy(), tol=limit, maxiter=300)[1],
        "block Lanczos, cut at 30 passes": lambda: (
            leading_eigenvectors(multiply, start[:WIDTH], COMPONENTS, 30).vectors
        ),
        "scipy's lobpcg, cut alike": lambda: lobpcg(operator, start.T.copy(), tol=limit, maxiter=13)[1],
    }
    print(f"{COMPONENTS} components of {n_people:,} people and {n_markers:,} markers, all on the packed products")
    for name, solve in solvers.items():
        passes.clear()
        with warnings.catch_warnings(action="ignore"):  # lobpcg's, on being cut short
            seconds, vectors = timed(solve, repeats=1)
        n_passes, image = sum(passes), columns(vectors)
        values = (image * vectors).sum(axis=0)
        residual = np.linalg.norm(image - vectors * values, axis=0).max() / values.max()
        print(f"  {name}: {seconds:.2f} s, {n_passes} passes over the calls, largest residual {residual:.1e}")


if __name__ == "__main__":
    for part in (scanner, products, solver):
        with tempfile.TemporaryDirectory() as scratch:
            part(Path(scratch))
