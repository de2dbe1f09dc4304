"""How Snakemake is started, and what is shown while it runs."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

from diggof.errors import InputError
from diggof.paths import ROOT
from diggof.pipeline.step import ERROR_PREFIX
from diggof.terminal.display import Display
from diggof.terminal.events import WATCHED
from diggof.terminal.flags import TALKING_FLAGS, anchored, from_here, has_flag
from diggof.terminal.messages import failure, unexplained
from diggof.terminal.transcript import Transcript


def run_snakemake(config_path: str | Path, flags: Sequence[str], snakefile: str = "Snakefile") -> int:
    """Run the workflow on a config with these Snakemake flags, let it speak for itself, and return the exit code."""
    quiet = [] if has_flag(flags, "-n", "--dry-run", "--dryrun", *TALKING_FLAGS) else ["--quiet", "rules", "host"]
    return call(_command(config_path, [*flags, *quiet], snakefile), {})


def run_watched(
    config_path: Path, flags: Sequence[str], display: Display, resume: str, snakefile: str = "Snakefile"
) -> int:
    """Run the workflow into the display's folder. Show its progress and, if it fails, why and how to `resume`."""
    output, started, own = display.output, time.time(), list(flags)
    if "--verbose" in own:
        own.remove("--verbose")  # a second one asks Snakemake for its debugging messages too
    command = _command(config_path, [*own, "--directory", str(output)], snakefile)
    echo = has_flag(flags, *TALKING_FLAGS)
    with Transcript(output, display, echo=echo) as transcript:
        code = call(command, {WATCHED: "1"}, transcript.file)
    if code and (refusal := _refusal(transcript.without_a_run)):
        raise InputError(refusal)
    if not echo and "LockException" not in transcript.without_a_run:
        print(transcript.without_a_run, end="", file=sys.stderr, flush=True)
    if code:
        account = unexplained(output, display.error, display.failed) if display.planned else ""
        print(failure(output, resume, started, account), file=sys.stderr)
    return code


def guard_by_rules(config_path: Path, output: Path) -> None:
    """Stop if a run would cost the user a file. The workflow asks that as it is parsed, and knows what it writes."""
    if not (output.is_dir() and any(output.iterdir())):
        return
    command = _command(config_path, ["--list-rules", "--directory", str(output)], "Snakefile")
    with tempfile.TemporaryFile() as screen:
        if call(command, {}, screen, screen):
            screen.seek(0)
            said = screen.read().decode(errors="replace")
            raise InputError(_refusal(said) or f"the workflow cannot be planned:\n{said.strip()}")


def call(
    command: Sequence[str], env: Mapping[str, str], stderr: IO[bytes] | None = None, stdout: IO[bytes] | None = None
) -> int:
    """Run Snakemake's command line to its end, and return the exit code. Raises KeyboardInterrupt if it was stopped."""
    # Cluster jobs look for `python` on the PATH, which lacks it when the environment is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    prefixes = {name: from_here(os.environ[name]) for name in ["SNAKEMAKE_CONDA_PREFIX"] if os.environ.get(name)}
    signals = []

    def stop(number: int, _: object) -> None:
        """Ctrl-C reaches Snakemake by itself. Wait while it cancels its jobs, and treat SIGTERM alike."""
        signals.append(number)
        if number == signal.SIGTERM:
            process.send_signal(signal.SIGINT)

    everything = {**os.environ, **prefixes, **env, "PATH": path}
    with subprocess.Popen(command, env=everything, stderr=stderr, stdout=stdout) as process:
        before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            code = process.wait()
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
    if signals and code:
        raise KeyboardInterrupt
    return code if code >= 0 else 128 - code


def _command(config_path: str | Path, flags: Sequence[str], snakefile: str) -> list[str]:
    # The user's flags come first, as the list that follows --configfile would swallow a target.
    command = [sys.executable, "-m", "snakemake", *anchored(flags), "--rerun-incomplete"]
    if not has_flag(flags, "-c", "--cores", "-j", "--jobs", "--profile"):
        command += ["--cores", "all"]
    return [*command, "--snakefile", str(ROOT / snakefile), "--configfile", str(Path(config_path).absolute())]


def _refusal(said: str) -> str:
    """The error with which Snakemake ended as it read its flags or parsed the workflow, if any."""
    _, *errors = re.split(rf"^(?:\S+: )?{ERROR_PREFIX}", said, flags=re.MULTILINE)
    return errors[-1].strip() if errors else ""
