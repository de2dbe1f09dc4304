"""Time and memory of the mixed model beside the plain one, on simulated sibships."""

import argparse
import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import common  # isort: skip
import numpy as np

from support.filesets import people_table, variant_table
from support.workflow import diggof, table, write_config

SIBSHIPS = {1: 0.4, 2: 0.3, 3: 0.18, 4: 0.12}  # the share of people in sibships of each size
GENE_SIZE, HERITABILITY = 20, 0.5


def write_cohort(folder, n_people, n_variants):
    """Unlinked common variants on 22 chromosomes. The trait's causes are not among them, so every gene is null."""
    rng = np.random.default_rng(0)
    sizes = np.concatenate([np.full(int(share * n_people) // size, size) for size, share in SIBSHIPS.items()])
    family = np.repeat(np.arange(len(sizes)), sizes)
    n, width = len(family), -(-len(family) // 4)
    with (folder / "c.bed").open("wb") as bed:
        bed.write(b"\x6c\x1b\x01")
        for freq in rng.integers(26, 128, n_variants):
            parents = (rng.integers(0, 256, (2, 2, len(sizes)), dtype=np.uint8) < freq).view(np.uint8)
            both = (parents[:, 0] + 2 * parents[:, 1]).take(family, axis=1)
            passed = (both >> rng.integers(0, 2, (2, n), dtype=np.uint8)) & 1
            codes = np.zeros(4 * width, np.uint8)
            codes[:n] = np.array([3, 2, 0], np.uint8).take(passed[0] + passed[1])
            bed.write(codes[0::4] | codes[1::4] << 2 | codes[2::4] << 4 | codes[3::4] << 6)
    plain = {"sep": "\t", "header": False, "index": False}
    bim = variant_table(n_variants, {"cm": 0, "chrom": 1 + np.arange(n_variants) * 22 // n_variants})
    bim[["chrom", "id", "cm", "pos", "effect_allele", "other_allele"]].to_csv(folder / "c.bim", **plain)
    fam = people_table(n, {"father": 0, "mother": 0, "trait": -9})
    fam[["FID", "IID", "father", "mother", "sex", "trait"]].to_csv(folder / "c.fam", **plain)
    bim.assign(set=np.arange(n_variants) // GENE_SIZE)[["set", "id"]].to_csv(folder / "sets.txt", **plain)
    shared = np.sqrt(HERITABILITY / 2) * rng.normal(size=len(sizes))[family]
    y = shared + np.sqrt(1 - HERITABILITY / 2) * rng.normal(size=n)
    people = fam[["FID", "IID"]].assign(y=y, ill=1 * (y > np.quantile(y, 0.9)), age=rng.normal(size=n))
    people.to_csv(folder / "people.tsv", sep="\t", index=False, float_format="%.4f")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=50_000)
    parser.add_argument("--variants", type=int, default=2200)
    parser.add_argument("--traits", nargs="+", default=["y"], choices=["y", "ill"])
    options = parser.parse_args()
    settings = {"genotypes": "../c.bed", "samples": "../people.tsv", "sets": "../sets.txt", "traits": options.traits}
    settings |= {"covariates": ["age"], "pcs": 2, "batches": 2, "simulated": True}
    with tempfile.TemporaryDirectory() as name:
        write_cohort(Path(name), options.people, options.variants)
        models = {"plain": False, "mixed": True}
        configs = [write_config(Path(name, model), **settings, mixed_model=mixed) for model, mixed in models.items()]
        with ThreadPoolExecutor() as pool:
            outcomes = list(pool.map(lambda config: diggof("run", config, "--cores", "1", timeout=None), configs))
        for model, outcome in zip(models, outcomes, strict=True):
            assert outcome.code == 0, outcome.screen
            results = Path(name, model, "results")
            steps = common.step_usage(results)
            print(f"\n{model}: {steps['cpu_s'].sum():.0f} s of CPU, {steps['mb'].max():.0f} MB in the largest job")
            print(steps.round(1).to_string())
            for trait, facts in json.loads((results / "run.json").read_bytes())["traits"].items():
                z = table(results / trait / "variants.tsv.gz")["z"]
                print(f"{trait}: mean z² {np.mean(z**2):.3f};", facts.get("mixed_model", ""), flush=True)


if __name__ == "__main__":
    main()
