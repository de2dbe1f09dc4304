"""The conda environment of each step, from what the step imports."""

import os
import re
import shlex
import sys

from diggof.pipeline.sources import needs
from support.imports import SCRIPTS

STEPS = sorted(SCRIPTS.glob("*.py"))
# By their names on PyPI. These solve together, and can trail constraints.txt, as conda-forge trails PyPI.
# What is not here comes from pip. Leave out bgen: conda-forge's package of that name is another library.
CONDA_FORGE = {
    "isal": "python-isal=1.8.0",
    "jinja2": "jinja2=3.1.6",
    "jsonschema": "jsonschema=4.26.0",
    "llvmlite": "llvmlite=0.50.0",
    "matplotlib": "matplotlib-base=3.11.2",
    "msprime": "msprime=1.4.2",
    "numba": "numba=0.68.0",
    "numpy": "numpy=2.4.6",
    "openpyxl": "openpyxl=3.1.5",
    "pandas": "pandas=3.0.6",
    "pillow": "pillow=12.3.0",
    "pyyaml": "pyyaml=6.0.3",
    "scipy": "scipy=1.17.1",
    "statsmodels": "statsmodels=0.15.0",
    "threadpoolctl": "threadpoolctl=3.7.0",
    "tqdm": "tqdm=4.70.1",
    "tskit": "tskit=1.0.3",
    "zstandard": "zstandard=0.25.0",
}
# A step that imports one of a group gets them all. Packages are linked between environments, but each distinct
# environment costs 100 MB of its own, mostly a copy of Python, and steps with the same file share one.
TOGETHER = [
    {"numpy", "openpyxl", "pandas", "pyyaml", "scipy", "tqdm", "zstandard"},
    {"llvmlite", "numba", "threadpoolctl"},
]


def pypi_pins():
    return dict(re.findall(r"^([\w-]+)==(\S+)", (SCRIPTS.parent / "constraints.txt").read_text().lower(), re.M))


def environment(script):
    """The text of the script's file in envs/."""
    imported, pins = set(needs(script).packages), pypi_pins()
    packages = sorted(imported.union(*(group for group in TOGETHER if group & imported)))
    # No `nodefaults`: conda 26.7 looks it up as a channel, which fails behind a mirror.
    lines = ["channels:", "  - conda-forge", "dependencies:", "  - python=3.11"]
    lines += [f"  - {CONDA_FORGE[name]}" for name in packages if name in CONDA_FORGE]
    if rest := [name for name in packages if name not in CONDA_FORGE]:
        lines += ["  - pip", "  - pip:", *(f"      - {name}=={pins[name]}" for name in rest)]
    return "\n".join(lines) + "\n"


def stand_in_conda(folder, solver="uv"):
    """The variables with which `--sdm conda` finds tests/tools/conda.py, set up in `folder`."""
    (tools := folder / "bin").mkdir(parents=True)
    (tools / "activate").write_text('export PATH="$1/bin:$PATH"\n')
    stand_in = shlex.join([sys.executable, str(SCRIPTS.parent / "tests/tools/conda.py")])
    (tools / "conda").write_text(f'#!/bin/sh\nexec {stand_in} "$@"\n')
    (tools / "conda").chmod(0o755)
    path = f"{tools}{os.pathsep}{os.environ['PATH']}"
    return {"PATH": path, "STAND_IN_CONDA_HOME": str(folder), "STAND_IN_SOLVER": solver}
