"""How Snakemake is started."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from diggof.pipeline.paths import ROOT

_PROFILES = {"slurm": ROOT / "config" / "slurm"}
_VERBOSE_FLAGS = ("-n", "--dry-run", "--dryrun", "-p", "--printshellcmds", "--verbose", "-q", "--quiet")
# With one of these, Snakemake runs no analysis whose end is worth reporting.
NO_RUN_FLAGS = (
    *("-n", "--dry-run", "--dryrun", "--unlock", "--report", "--lint", "--dag", "--rulegraph", "--filegraph"),
    *("--summary", "-S", "--detailed-summary", "-D", "--list-rules", "-l", "--delete-all-output"),
    *("--delete-temp-output", "--conda-create-envs-only", "--cleanup-metadata", "--touch", "-t"),
)


def run_snakemake(config_path: str | Path, flags: Sequence[str], snakefile: str = "Snakefile") -> int:
    """Run the workflow on a config with these Snakemake flags, and return the exit code."""
    flags = _with_profile_paths(flags)
    # The user's flags come first, as the lists that follow --configfile and --quiet would swallow a target.
    command = [sys.executable, "-m", "snakemake", *flags, "--rerun-incomplete"]
    if not has_flag(flags, "-c", "--cores", "-j", "--jobs", "--profile"):
        command += ["--cores", "all"]
    if not has_flag(flags, *_VERBOSE_FLAGS):
        command += ["--quiet", "rules", "host"]
    command += ["--snakefile", str(ROOT / snakefile), "--configfile", str(Path(config_path).absolute())]
    return call(command)


def call(command: Sequence[str]) -> int:
    """Run Snakemake's command line to its end, and return the exit code."""
    # Cluster jobs look for `python` on the PATH, which lacks it when the environment is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    with subprocess.Popen(command, env={**os.environ, "PATH": path}) as process:
        # Ctrl-C reaches Snakemake by itself. Wait while it cancels its jobs, and treat SIGTERM alike.
        on_interrupt = signal.signal(signal.SIGINT, lambda *_: None)
        on_terminate = signal.signal(signal.SIGTERM, lambda *_: process.send_signal(signal.SIGINT))
        try:
            code = process.wait()
        finally:
            signal.signal(signal.SIGINT, on_interrupt)
            signal.signal(signal.SIGTERM, on_terminate)
    return code if code >= 0 else 128 - code


def has_flag(flags: Sequence[str], *names: str) -> bool:
    """Whether any of the options is given, as `--name`, `--name=value`, `-n` or `-nVALUE`."""
    return any(flag.partition("=")[0] in names or flag[:2] in names for flag in flags)


def _with_profile_paths(flags: Sequence[str]) -> list[str]:
    """`flags`, with the name of a shipped profile replaced by its folder."""
    words: list[str] = []
    for flag in flags:
        words += flag.split("=", 1) if flag.startswith("--profile=") else [flag]
    return [
        str(_PROFILES.get(word, word)) if before == "--profile" else word
        for before, word in zip(["", *words], words, strict=False)
    ]
