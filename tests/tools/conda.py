"""A stand-in for `conda`, which answers only what Snakemake asks.

With STAND_IN_SOLVER=micromamba it builds each environment as its file says. Otherwise it builds a venv of the
same packages, at the versions in constraints.txt, which is quick and needs only PyPI. Either way scripts start
through isolate.py, so that a step can borrow nothing from Snakemake's own environment.
"""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import yaml

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.environments import CONDA_FORGE, pypi_pins


def requirements(environment):
    wanted = yaml.safe_load(Path(environment).read_bytes())["dependencies"]
    same = [f"{name}=={pypi_pins()[name]}" for name, package in CONDA_FORGE.items() if package in wanted]
    return same + (wanted[-1]["pip"] if isinstance(wanted[-1], dict) else [])


def create(environment, prefix):
    uv, python = [sys.executable, "-m", "uv", "--quiet"], prefix / "inner" / "bin" / "python"
    if os.environ.get("STAND_IN_SOLVER") == "micromamba":
        subprocess.run(
            ["micromamba", "create", "--yes", "--file", environment, "--prefix", prefix / "inner"], check=True
        )
    else:
        subprocess.run([*uv, "venv", "--python", sys.executable, prefix / "inner"], check=True)
        if packages := requirements(environment):
            subprocess.run([*uv, "pip", "install", "--python", python, *packages], check=True)
    command = shlex.join([str(python), "-E", "-s", "-P", str(Path(__file__).with_name("isolate.py"))])
    (prefix / "bin").mkdir()
    (prefix / "bin" / "python").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    (prefix / "bin" / "python").chmod(0o755)


def main(arguments):
    if arguments == ["--version"]:
        print("conda 25.1.0")
    elif arguments[0] == "info":
        print(json.dumps({"conda_prefix": os.environ["STAND_IN_CONDA_HOME"], "platform": "linux-64"}))
    elif arguments[0] == "config":
        print(json.dumps({"get": {"channel_priority": "strict"}}))
    elif arguments[:2] == ["env", "create"]:
        create(*(Path(arguments[arguments.index(flag) + 1]) for flag in ("--file", "--prefix")))
    elif arguments[0] != "clean":
        sys.exit(f"the stand-in for conda does not know {arguments}")


if __name__ == "__main__":
    main(sys.argv[1:])
