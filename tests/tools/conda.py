"""A stand-in for `conda` that builds each environment as a venv, from the same pins on PyPI.

It answers only what Snakemake asks. Its environments start scripts through isolate.py, so that a step can
borrow nothing from Snakemake's own environment.
"""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import yaml


def requirements(environment):
    return yaml.safe_load(Path(environment).read_bytes())["dependencies"][-1]["pip"]


def create(environment, prefix):
    uv, python = [sys.executable, "-m", "uv", "--quiet"], prefix / "venv" / "bin" / "python"
    subprocess.run([*uv, "venv", "--python", sys.executable, prefix / "venv"], check=True)
    subprocess.run([*uv, "pip", "install", "--python", python, *requirements(environment)], check=True)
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
