"""The recipes of docs/contributing.md for a null model and a file format, each carried through a whole run."""

import shutil

import numpy as np
import pandas as pd
import pytest

from support.filesets import random_calls, write_vcf
from support.small import write_small
from support.workflow import REPOSITORY, diggof, table

NULL_MODEL = """
import numpy as np

from diggof.model.glm import fit_glm


def fit(trait, covariates, offset):
    return fit_glm(np.exp(trait.values), "continuous", covariates, offset)
"""
FORMAT = """
from diggof.io.genotypes.vcf import contig_lengths, read_people, read_variants
"""


def extended(folder, files, lines):
    """The environment of a copy of diggof with these new files, and with a line after each of these anchors."""
    for name in ("rules", "scripts", "envs", "config"):
        shutil.copytree(REPOSITORY / name, folder / name)
    shutil.copy(REPOSITORY / "Snakefile", folder)
    for name, text in files.items():
        (folder / "scripts/diggof" / name).write_text(text)
    for name, (anchor, line) in lines.items():
        path = folder / "scripts/diggof" / name
        assert anchor in path.read_text()
        path.write_text(path.read_text().replace(anchor, f"{anchor}\n    {line}"))
    return {"PYTHONPATH": str(folder / "scripts")}


@pytest.mark.slow
def test_a_new_null_model_and_a_new_format_are_each_one_file_and_one_line(tmp_path):
    env = extended(
        tmp_path / "copy",
        {"model/unlogged.py": NULL_MODEL, "io/genotypes/calls_text.py": FORMAT},
        {
            "trait_types.py": ("TRAIT_TYPES = {", '"logged": TraitType("unlogged", "diggof.model.unlogged"),'),
            "io/genotypes/filesets.py": ("FORMATS = (", 'Format("diggof.io.genotypes.calls_text", (".calls.txt",)),'),
        },
    )
    config = write_small(
        study := tmp_path / "study", traits={"y": "logged"}, genotypes="c.calls.txt", rare={"saddlepoint": False}
    )
    calls = random_calls(15, 200)
    write_vcf(study / "c.vcf", calls).rename(study / "c.calls.txt")
    outcome = diggof("run", config, "--cores", "2", env=env)
    assert outcome.code == 0, outcome.screen
    y = np.exp(pd.read_csv(study / "people.csv")["y"])
    expected = [np.corrcoef(row, y)[0, 1] * np.sqrt(199) for row in calls]
    np.testing.assert_allclose(table(study / "results/y/variants.tsv.gz")["z"], expected, atol=1e-4)
    assert "unlogged regression" in (study / "results/report.html").read_text(encoding="utf-8")
