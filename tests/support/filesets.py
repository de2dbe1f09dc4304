"""Small genotype files for tests, written without the library's own code.

`dosages` is always (variants, people): copies of the effect allele, NaN where missing. `variants` may give
any of the columns chrom, pos, id, effect_allele and other_allele, and `people` any of FID, IID and sex (or
just a list of IIDs). The rest are made up: see `variant_table` and `people_table`.
"""

import gzip
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from diggof.store.genotypes import Genotypes
from diggof.store.importing import import_genotypes
from support.settings import DEFAULTS

CALLS = DEFAULTS.calls


def variant_table(n, given=None):
    """By default rs1, rs2, ... at 1000, 2000, ... on chromosome 1, with effect allele G and other allele A."""
    table = pd.DataFrame({"chrom": "1", "pos": 1000 * np.arange(1, n + 1)})
    table = table.assign(id=[f"rs{i + 1}" for i in range(n)], effect_allele="G", other_allele="A")
    return _overridden(table, given)


def people_table(n, given=None):
    """By default P1, P2, ... with FID 0 and unknown sex."""
    table = pd.DataFrame({"FID": "0", "IID": [f"P{i + 1}" for i in range(n)], "sex": 0})
    return _overridden(table, {"IID": given} if isinstance(given, list | tuple) else given)


def random_calls(n_variants, n_people, *, missing=0.0, seed=0):
    """Independent calls in Hardy-Weinberg proportions, at frequencies from 0.1 to 0.5."""
    rng = np.random.default_rng(seed)
    calls = rng.binomial(2, rng.uniform(0.1, 0.5, (n_variants, 1)), (n_variants, n_people)).astype(float)
    calls[rng.random(calls.shape) < missing] = np.nan
    return calls


def write_bed(prefix, dosages, variants=None, people=None):
    """Write PREFIX.bed, .bim and .fam from whole-number dosages. Returns the path of the .bed."""
    dosages = np.asarray(dosages, float)
    n_variants, n_people = dosages.shape
    codes = np.zeros((n_variants, -(-n_people // 4) * 4), np.uint8)
    codes[:, :n_people] = np.select([dosages == 2, dosages == 1, dosages == 0], [0, 2, 3], 1)
    packed = codes[:, 0::4] | codes[:, 1::4] << 2 | codes[:, 2::4] << 4 | codes[:, 3::4] << 6
    bed = Path(f"{prefix}.bed")
    bed.write_bytes(b"\x6c\x1b\x01" + packed.tobytes())
    bed.with_suffix(".bim").write_text(
        "".join(
            f"{v.chrom}\t{v.id}\t0\t{v.pos}\t{v.effect_allele}\t{v.other_allele}\n"
            for v in variant_table(n_variants, variants).itertuples()
        )
    )
    bed.with_suffix(".fam").write_text(
        "".join(f"{p.FID} {p.IID} 0 0 {p.sex} -9\n" for p in people_table(n_people, people).itertuples())
    )
    return bed


def write_vcf(path, dosages, variants=None, people=None, *, contigs=None):
    """Write a diploid VCF whose ALT is the effect allele, with DS as well as GT if a dosage is fractional.

    A name that ends in .gz gives plain gzip. `variants` may also have a column `filter`, and `contigs` maps
    names to lengths. Returns the path.
    """
    dosages = np.asarray(dosages, float)
    fractional = bool((np.nan_to_num(dosages) % 1).any())
    records = []
    for v, row in zip(variant_table(len(dosages), variants).itertuples(), dosages, strict=True):
        cells = ["./." if np.isnan(x) else ("0/0", "0/1", "1/1")[round(x)] for x in row]
        if fractional:
            cells = [f"{gt}:{'.' if np.isnan(x) else f'{x:.6g}'}" for gt, x in zip(cells, row, strict=True)]
        site = [v.chrom, v.pos, v.id, v.other_allele, v.effect_allele, ".", getattr(v, "filter", "PASS"), "."]
        records.append("\t".join(map(str, [*site, "GT:DS" if fractional else "GT", *cells])))
    return write_records(path, people_table(dosages.shape[1], people)["IID"], records, contigs=contigs)


def write_records(path, names, records, *, contigs=None):
    """Write a VCF from whole record lines, in which spaces stand for tabs. Returns the path."""
    lines = [
        "##fileformat=VCFv4.2",
        *(f"##contig=<ID={name},length={length}>" for name, length in (contigs or {}).items()),
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        '##FORMAT=<ID=DS,Number=A,Type=Float,Description="Dosage">',
        '##FORMAT=<ID=DP,Number=1,Type=Integer,Description="Depth">',
        '##FORMAT=<ID=GQ,Number=1,Type=Integer,Description="Quality">',
        "\t".join(["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *names]),
        *(record.replace(" ", "\t") for record in records),
    ]
    path, data = Path(path), "".join(f"{line}\n" for line in lines).encode()
    path.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)
    return path


def import_files(folder, *sources, build=None, **calls):
    """Import each source into `folder`, as the workflow does. Returns the paths of the indexes."""
    indexes = [Path(folder, f"{Path(source).name}.{number}.npz") for number, source in enumerate(sources)]
    for source, index in zip(sources, indexes, strict=True):
        import_genotypes(source, index, index.with_suffix(".calls"), replace(CALLS, **calls), build)
    return indexes


def open_store(folder, *sources, build=None, **calls):
    """Import the sources into `folder` and open them."""
    return Genotypes(import_files(folder, *sources, build=build, **calls))


def run_tool(name, *arguments):
    """Run plink2, bcftools or the like, or skip the test if it is not installed."""
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    limits = ["--threads", "1", "--memory", "1000"] if name.startswith("plink") else []
    done = subprocess.run([name, *map(str, arguments), *limits], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def _overridden(table, given):
    for column, values in ({} if given is None else given).items():
        table[column] = values if np.isscalar(values) else list(values)
    return table
