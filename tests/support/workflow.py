"""Whole runs of the workflow, as a user starts them."""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import yaml

from diggof.io.tables.tsv import read_table

REPOSITORY = Path(__file__).parents[2]
EXAMPLE = REPOSITORY / "config" / "example"
DIGGOF = [sys.executable, "-m", "diggof"]


@dataclass(frozen=True)
class Outcome:
    code: int
    screen: str  # standard output and error, in the order shown

    @property
    def last_line(self):
        return self.screen.strip().splitlines()[-1]


def call(command, *, cwd=None, env=None, timeout=900):
    """Run a command. Its output goes to a file, as Snakemake can hang on a pipe."""
    with tempfile.TemporaryFile() as screen:
        done = subprocess.run(
            list(map(str, command)),
            stdout=screen,
            stderr=screen,
            cwd=cwd,
            env=os.environ | (env or {}),
            timeout=timeout,
            check=False,
        )
        screen.seek(0)
        return Outcome(done.returncode, screen.read().decode(errors="replace"))


def diggof(*arguments, **options):
    return call([*DIGGOF, *arguments], **options)


def write_config(folder, **settings):
    """Write folder/config.yaml, and return its path. Settings may hold Path objects."""
    path = Path(folder, "config.yaml")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(_plain(settings), sort_keys=False), encoding="utf-8")
    return path


def run(folder, *flags, **settings):
    """Run the workflow on these settings, which must succeed. Returns the folder of results."""
    outcome = diggof("run", write_config(folder, **settings), *(flags or ["--cores", "2"]))
    assert outcome.code == 0, outcome.screen
    return Path(folder, "results")


def example_settings(**changes):
    """The bundled example's settings, for a config in any folder."""
    settings = yaml.safe_load((REPOSITORY / "config" / "example.yaml").read_bytes())
    paths = {key: EXAMPLE.parent / settings[key] for key in ("genotypes", "samples", "genes")}
    return settings | paths | {"output": "results"} | changes


def table(path):
    """A result table, with names and IDs as text."""
    return read_table(path, text=["gene", "chrom", "id", "IID", "FID", "top_variant"], low_memory=False)


def _plain(value):
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value
