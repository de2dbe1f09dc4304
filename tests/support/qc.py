"""QC by library calls with the default settings, and simulated cohorts for it."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from diggof.qc.people import everyone
from diggof.qc.run import run_qc
from support.filesets import open_store, write_bed, write_vcf
from support.settings import DEFAULTS

DROP_NOTHING = {"variant_missing": 1, "sample_missing": 1, "min_maf": 0, "min_info": 0, "hwe_p": 0}


def settings(**changes):
    """The `qc` section of a config."""
    return replace(DEFAULTS.qc, **changes)


def checked(genotypes, *, chromosomes=(), roster=None, **changes):
    """QC's outcome. `roster` holds fields to change in the roster of everyone."""
    listed = replace(everyone(genotypes.people), **(roster or {}))
    return run_qc(genotypes, listed, settings(**changes), chromosomes)


def store(folder, dosages, variants=None, people=None):
    """Open `dosages` (variants, people), by way of a VCF if any is fractional."""
    folder = Path(tempfile.mkdtemp(dir=folder))
    if (np.nan_to_num(dosages) % 1).any():
        return open_store(folder, write_vcf(folder / "cohort.vcf", dosages, variants, people), build="GRCh38")
    return open_store(folder, write_bed(folder / "cohort", dosages, variants, people), build="GRCh38")


def on_x(n_variants):
    """Columns that put variants on X outside the PARs."""
    return {"chrom": "X", "pos": 50_000_000 + 1000 * np.arange(n_variants)}


def x_calls(n_variants, sex, *, seed=0):
    """Calls on X, 0 or 2 in males."""
    rng = np.random.default_rng(seed)
    alleles = rng.random((2, n_variants, len(sex))) < rng.uniform(0.2, 0.6, (n_variants, 1))
    return np.where(np.equal(sex, 1), 2.0 * alleles[0], alleles.sum(axis=0))


def two_populations(n_variants, n_people, *, seed=0):
    """Calls in which the two halves of the people differ in allele frequency, with Fst near 0.03."""
    rng = np.random.default_rng(seed)
    side = np.where(np.arange(n_people) < n_people // 2, 1, -1)
    freq = rng.uniform(0.3, 0.5, (n_variants, 1)) + rng.uniform(-0.15, 0.15, (n_variants, 1)) * side
    return rng.binomial(2, freq).astype(float)


def child_of(mother, father, *, seed=0):
    """Calls at unlinked variants, with one allele from each parent."""
    rng = np.random.default_rng(seed)
    return 1.0 * rng.binomial(1, mother / 2) + rng.binomial(1, father / 2)


def dropped(table, name):
    """{name: status} of the people or variants that did not pass."""
    return {label: why for label, why in zip(table[name], table["status"], strict=True) if why != "ok"}
