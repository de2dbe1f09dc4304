"""The real workflow in one forked process, which spares each step the start of Python.

Use it to test what a run computes. Tests of processes, signals and the terminal need `support.workflow`.
"""

import importlib
import os
import runpy
import shutil
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

from support.workflow import REPOSITORY, Outcome, write_config

CASES = REPOSITORY / "tests" / "cases"
_SLOW_IMPORTS = ("snakemake.cli", "snakemake.workflow", "pandas", "scipy.stats", "numba")


def copy_case(name, folder):
    """A copy of tests/cases/NAME in `folder`, beside the cohort that cases share. Returns the copy's folder."""
    for part in (name, "_cohort"):
        shutil.copytree(CASES / part, folder / part, dirs_exist_ok=True)
    return folder / name


def command(*arguments, cwd=None):
    """`diggof ARGUMENTS`."""
    for module in _SLOW_IMPORTS:
        importlib.import_module(module)
    with tempfile.TemporaryFile() as screen:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside pytest's threads
            child = os.fork()
        if not child:
            _be_child(list(map(str, arguments)), cwd, screen.fileno())
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        screen.seek(0)
        return Outcome(code, screen.read().decode(errors="replace"))


def run_config(config, *, report=False):
    """Run a config whose output is results/, as far as run.json or to the end. It must succeed."""
    outcome = command("run", config, *([] if report else ["run.json"]), "--cores", "1")
    assert outcome.code == 0, outcome.screen
    return Path(config).parent / "results"


def run(folder, *, report=False, **settings):
    """`run_config` on these settings."""
    return run_config(write_config(folder, **settings), report=report)


def _be_child(arguments, cwd, screen):
    code = 1
    try:
        os.dup2(screen, 1)
        os.dup2(screen, 2)
        sys.stdout = sys.stderr = os.fdopen(1, "w", buffering=1, encoding="utf-8", closefd=False)
        os.chdir(cwd or Path.cwd())
        from snakemake.script import PythonScript

        from diggof import cli
        from diggof.terminal import launch

        PythonScript.execute_script, launch.call = _execute_script, _call_snakemake
        code = cli.main(arguments)
    except SystemExit as stop:
        code = stop.code
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(code if isinstance(code, int) else 1)


def _call_snakemake(words, env, stderr=None, stdout=None):
    """Fork again, so that Snakemake has its own folder and streams, as it has in a real run."""
    from snakemake.cli import main

    sys.stdout.flush()
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    code = 1
    try:
        os.environ.update(env)
        sys.stdout, sys.stderr = (
            os.fdopen(os.dup2(file.fileno(), number) if file else number, "w", 1, "utf-8", closefd=False)
            for number, file in ((1, stdout), (2, stderr))
        )
        main(words[words.index("snakemake") + 1 :])
    except SystemExit as stop:
        if not isinstance(stop.code, int):
            print(stop.code, file=sys.stderr)
        code = int(bool(stop.code))
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(code)


def _execute_script(_, fname, edit=False):
    search_path = list(sys.path)  # which each script's preamble doubles
    try:
        runpy.run_path(fname, run_name="step")
    except SystemExit as stop:
        raise RuntimeError(stop.code) from None
    finally:
        sys.path[:] = search_path
