"""Record what a released version offered and wrote: `python tests/released/freeze.py CHECKOUT_OF_THAT_VERSION`.

It writes released.json and study.tar.xz beside this file. The study's data are simulated.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
PEOPLE, VARIANTS = 60, 12
COMMON = "genes: genes.bed\nbuild: GRCh37\nsimulated: true\nbatches: 1\n"
CONFIG = """genotypes: g.vcf
samples: samples.tsv
traits: {disease: binary}
covariates: [age]
pcs: 1
pcs_file: pcs.tsv
window_kb: 0
qc: {min_maf: 0.01, relatives: report}
tests: [hc, bj, diggof, skat]
methods: [auto, ecc]
"""
GWAS_CONFIG = "sumstats: {disease: gwas.tsv}\nld_panel: g.vcf\noutput: from_gwas\n"
# What the modules define. They also hold what they import, which is not public.
DEFINED = re.compile(r"^(?:def |class )?([A-Za-z]\w*)(?:\(|:$| = )", re.MULTILINE)


def write_study(folder):
    random = np.random.default_rng(0)
    calls, ids = random.binomial(2, 0.3, (VARIANTS, PEOPLE)), [f"p{number}" for number in range(PEOPLE)]
    sites = pd.DataFrame({"CHR": 1, "BP": 1000 * np.arange(1, VARIANTS + 1), "other_allele": "A", "effect_allele": "C"})
    lines = ["##fileformat=VCFv4.2", "##contig=<ID=1>", '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">']
    lines.append("\t".join(["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *ids]))
    for position, row in zip(sites["BP"], np.array(["0/0", "0/1", "1/1"])[calls], strict=True):
        lines.append("\t".join(["1", str(position), f"v{position}", "A", "C", ".", "PASS", ".", "GT", *row]))
    disease = (calls[0] + random.normal(size=PEOPLE) > 0.6).astype(int)
    tables = {
        "samples.tsv": pd.DataFrame({"IID": ids, "disease": disease, "age": random.integers(30, 70, PEOPLE)}),
        "pcs.tsv": pd.DataFrame({"IID": ids, "PC1": random.normal(size=PEOPLE).round(3)}),
        "gwas.tsv": sites.assign(Z=random.normal(size=VARIANTS).round(3), N=5000),
    }
    for name, table in tables.items():
        table.to_csv(folder / name, sep="\t", index=False)
    texts = {"g.vcf": "\n".join(lines) + "\n", "genes.bed": "1\t0\t6500\tA\n1\t6500\t13000\tB\n"}
    for name, text in (texts | {"config.yaml": CONFIG + COMMON, "gwas.yaml": GWAS_CONFIG + COMMON}).items():
        (folder / name).write_text(text)


def outputs(results):
    """Each result, with a table's columns or the keys of run.json."""
    for path in sorted(results.rglob("*.*")):
        name = path.relative_to(results).as_posix()
        if name.endswith((".tsv", ".tsv.gz")):
            yield name, list(pd.read_csv(path, sep="\t", nrows=0).columns)
        elif name == "run.json":
            record = json.loads(path.read_bytes())
            yield name, [*record, *(f"traits.{key}" for key in record["traits"]["disease"])]
        elif not name.startswith((".", "_", "work/", "logs/", "figures/")):
            yield name, []


def forget_this_machine(study, release):
    """Drop what Snakemake can do without, and rename the folders in the rest. The files keep their times."""
    for folder in (study / "results/.snakemake").iterdir():
        if folder.name != "metadata":
            shutil.rmtree(folder)
    for path in filter(Path.is_file, study.rglob("*")):
        status = path.stat()
        path.write_bytes(path.read_bytes().replace(bytes(study), b"/study").replace(bytes(release), b"/diggof"))
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def unowned(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


def freeze(release):
    def python(*arguments):
        env = os.environ | {"PYTHONPATH": str(release / "scripts")}
        return subprocess.run([sys.executable, *arguments], env=env, check=True, stdout=subprocess.PIPE).stdout

    facts = json.loads(python(HERE / "names.py", release))
    facts["python"] = {
        name: parts
        for name, parts in facts["python"].items()
        for _, *module, last in [name.split(".")]
        if not module or last in DEFINED.findall((release / f"scripts/diggof/{module[0]}.py").read_text())
    }
    facts["answers"] = json.loads(python(HERE / "program.py"))
    with tempfile.TemporaryDirectory() as scratch:
        (study := Path(scratch, "study").resolve()).mkdir()
        write_study(study)
        for config, folder in (("gwas.yaml", "from_gwas"), ("config.yaml", "results")):
            python("-m", "diggof", "run", study / config, "--cores", "1")
            facts[folder] = dict(outputs(study / folder))
        shutil.rmtree(study / "from_gwas")
        forget_this_machine(study, release)
        with tarfile.open(HERE / "study.tar.xz", "w:xz") as archive:
            archive.add(study, "study", filter=unowned)
    sections = [
        f'"{kind}": {{\n' + ",\n".join(f" {json.dumps(name)}: {json.dumps(each)}" for name, each in entries.items())
        for kind, entries in facts.items()
    ]
    (HERE / "released.json").write_text("{\n" + "\n},\n".join(sections) + "\n}\n}\n")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).resolve())
