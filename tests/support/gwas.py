"""Small GWAS tables in each tool's layout, and panels to match them to."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import norm

from diggof.sumstats.match import match_study
from diggof.sumstats.study import load_study
from support.filesets import run_tool
from support.settings import DEFAULTS

COMPLEMENT = str.maketrans("ACGT", "TGCA")
PLAIN_PAIRS = ("AG", "CT", "GT", "CA", "TC", "GA")


def make_panel(n=40, seed=0, **columns):
    """A panel's variants as QC leaves them: SNPs that show their strand, 1 kb apart, in 500 people."""
    pairs = [PLAIN_PAIRS[i % len(PLAIN_PAIRS)] for i in range(n)]
    panel = pd.DataFrame(
        {
            "chrom": "1",
            "pos": 1000 * np.arange(1, n + 1),
            "id": [f"rs{i + 1}" for i in range(n)],
            "effect_allele": [pair[0] for pair in pairs],
            "other_allele": [pair[1] for pair in pairs],
            "haploid": False,
            "status": "ok",
            "freq": np.random.default_rng(seed).uniform(0.05, 0.95, n).round(3),
        }
    ).assign(**columns)
    return panel.assign(mac=(1000 * np.minimum(panel["freq"], 1 - panel["freq"])).round())


def make_study(panel, z=None, seed=1):
    """Results for the panel's own variants and alleles, with null scores unless `z` is given."""
    z = np.random.default_rng(seed).normal(size=len(panel)) if z is None else np.asarray(z, float)
    study = panel[["chrom", "pos", "id", "effect_allele", "other_allele", "freq"]].reset_index(drop=True)
    return study.assign(beta=0.05 * z, se=0.05, p=2 * norm.sf(np.abs(z)), n=2000)


def z_of(study):
    return (study["beta"] / study["se"]).to_numpy()


def swap_alleles(study, rows):
    """The same results, reported for the other allele in `rows` (a mask)."""
    return study.assign(
        effect_allele=study["effect_allele"].mask(rows, study["other_allele"]),
        other_allele=study["other_allele"].mask(rows, study["effect_allele"]),
        beta=study["beta"].mask(rows, -study["beta"]),
        freq=study["freq"].mask(rows, 1 - study["freq"]),
    )


def flip_strands(study, rows):
    """The same results, read from the other strand in `rows` (a mask)."""
    flipped = {name: study[name].str.translate(COMPLEMENT).str[::-1] for name in ("effect_allele", "other_allele")}
    return study.assign(**{name: study[name].mask(rows, alleles) for name, alleles in flipped.items()})


def scramble(study):
    """The same results, with a random half of the rows swapped and another on the other strand."""
    swaps, flips = np.random.default_rng(0).random((2, len(study))) < 0.5
    return flip_strands(swap_alleles(study, swaps), flips)


def plink2_gwas(folder, bed, *options):
    """Run plink2 --glm for a null trait "y" on the genotypes of `bed`.

    Returns its file, the same results as `make_study` gives them, and the settings of the genotype route.
    """
    people = pd.read_csv(bed.with_suffix(".fam"), sep=r"\s+", usecols=[0, 1], names=["FID", "IID"])
    samples = folder / "samples.tsv"
    y = np.random.default_rng(0).normal(size=len(people))
    people.assign(y=y).to_csv(samples, sep="\t", index=False)
    inputs = ["--bfile", bed.with_suffix(""), "--pheno", samples, *options]
    run_tool(
        "plink2", *inputs, "--no-psam-pheno", "--glm", "allow-no-covars", "cols=+a1freq,+ax", "--out", folder / "gwas"
    )
    path = folder / "gwas.y.glm.linear"
    names = {"#CHROM": "chrom", "A1": "effect_allele", "AX": "other_allele", "A1_FREQ": "freq", "OBS_CT": "n"}
    study = pd.read_csv(path, sep="\t").rename(columns=lambda name: names.get(name, name.lower()))
    settings = {"genotypes": bed, "samples": samples, "traits": ["y"], "pcs": 0}
    return path, study[["id", "pos", *names.values(), "beta", "se", "p"]], settings


def _gwas_ssf(s):
    return {
        "chromosome": s.chrom,
        "base_pair_location": s.pos,
        "effect_allele": s.effect_allele,
        "other_allele": s.other_allele,
        "beta": s.beta,
        "standard_error": s.se,
        "effect_allele_frequency": s.freq,
        "p_value": s.p,
        "rsid": s.id,
        "info": "#NA",
    }


def _plink1(s):
    return {
        "CHR": s.chrom,
        "SNP": s.id,
        "BP": s.pos,
        "A1": s.effect_allele,
        "TEST": "ADD",
        "NMISS": s.n,
        "OR": np.exp(s.beta),
        "STAT": s.beta / s.se,
        "P": s.p,
    }


def _plink2(s):
    tests_ref = np.arange(len(s)) % 3 == 0
    return {
        "#CHROM": s.chrom,
        "POS": s.pos,
        "ID": s.id,
        "REF": s.other_allele.mask(tests_ref, s.effect_allele),
        "ALT": s.effect_allele.mask(tests_ref, s.other_allele),
        "A1": s.effect_allele,
        "TEST": "ADD",
        "OBS_CT": s.n,
        "BETA": s.beta,
        "SE": s.se,
        "T_STAT": s.beta / s.se,
        "P": s.p,
        "ERRCODE": ".",
    }


def _regenie(s):
    return {
        "CHROM": s.chrom,
        "GENPOS": s.pos,
        "ID": s.id,
        "ALLELE0": s.other_allele,
        "ALLELE1": s.effect_allele,
        "A1FREQ": s.freq,
        "N": s.n,
        "TEST": "ADD",
        "BETA": s.beta,
        "SE": s.se,
        "CHISQ": (s.beta / s.se) ** 2,
        "LOG10P": -np.log10(s.p),
        "EXTRA": "NA",
    }


def _saige(s):
    return {
        "CHR": s.chrom,
        "POS": s.pos,
        "MarkerID": s.id,
        "Allele1": s.other_allele,
        "Allele2": s.effect_allele,
        "AC_Allele2": 2 * s.n * s.freq,
        "AF_Allele2": s.freq,
        "MissingRate": 0,
        "BETA": s.beta,
        "SE": s.se,
        "Tstat": s.beta / s.se**2,
        "var": 1 / s.se**2,
        "p.value": s.p,
        "p.value.NA": s.p**2,
        "Is.SPA": "true",
        "N_case": s.n // 4,
        "N_ctrl": s.n - s.n // 4,
    }


def _metal(s):
    return {
        "MarkerName": s.id,
        "Allele1": s.effect_allele.str.lower(),
        "Allele2": s.other_allele.str.lower(),
        "Effect": s.beta,
        "StdErr": s.se,
        "log(P)": np.log10(s.p),
        "Direction": "+-?",
    }


def _bolt(s):
    return {
        "SNP": s.id,
        "CHR": s.chrom,
        "BP": s.pos,
        "GENPOS": s.pos / 1e8,
        "ALLELE1": s.effect_allele,
        "ALLELE0": s.other_allele,
        "A1FREQ": s.freq,
        "F_MISS": 0,
        "BETA": s.beta,
        "SE": s.se,
        "P_BOLT_LMM_INF": s.p**2,
        "P_BOLT_LMM": s.p,
    }


def _fastgwa(s):
    names = {"chrom": "CHR", "id": "SNP", "pos": "POS", "effect_allele": "A1", "other_allele": "A2"}
    names |= {"n": "N", "freq": "AF1", "beta": "BETA", "se": "SE", "p": "P"}
    return {theirs: s[ours] for ours, theirs in names.items()}


def _gemma(s):
    names = {"chrom": "chr", "id": "rs", "pos": "ps", "effect_allele": "allele1", "other_allele": "allele0"}
    names |= {"freq": "af", "beta": "beta", "se": "se", "p": "p_wald"}
    return {theirs: s[ours] for ours, theirs in names.items()}


TOOLS = {
    "GWAS-SSF": _gwas_ssf,
    "PLINK 1.9": _plink1,
    "PLINK 2": _plink2,
    "regenie": _regenie,
    "SAIGE": _saige,
    "METAL": _metal,
    "BOLT-LMM": _bolt,
    "fastGWA": _fastgwa,
    "GEMMA": _gemma,
}


def write_study(path, study, tool=None):
    """Write `study` as `tool` would, or under its own column names. A name ending in .gz compresses it."""
    table = pd.DataFrame(TOOLS[tool](study)) if tool else study
    if tool == "PLINK 1.9":
        rows = [table.columns, *table.itertuples(index=False)]
        path.write_text("".join("".join(f" {cell!s:>12}" for cell in row) + " \n" for row in rows))
    else:
        table.to_csv(path, sep=" " if tool == "regenie" else "\t", index=False, na_rep="NA")
    return path


def default_matching(**changes):
    return replace(DEFAULTS.matching, **changes)


def match(folder, study, panel, *, tool=None, matching=None, **options):
    """The matched variants of `study`, by way of a file in `folder`."""
    loaded = load_study(write_study(folder / "gwas.txt", study, tool), {})
    return match_study(loaded, panel, default_matching(**(matching or {})), **options).variants
