"""No run deletes or replaces an input, or a file that diggof did not write. Standard library only."""

import base64
import json
import os
import re
import shutil
import tempfile
import time
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from diggof.errors import InputError
from diggof.names import safe_name
from diggof.paths import user_cache
from diggof.pipeline.outputs import FIGURES, TRANSCRIPT, TRANSCRIPT_HEADING, existing
from diggof.pipeline.stamps import RECORDS, is_unchanged, record_of, stamp, stamped

_USAGE = re.compile(rb"^used: [\d.]+ s of CPU, \d+ MB of memory\n(error: .*)?\Z", re.MULTILINE | re.DOTALL)


def require_writable(output: Path) -> None:
    """Stop unless the results, and Snakemake's cache, can be written."""
    for path, fix in ((output, "`output`"), (user_cache() / "snakemake", "XDG_CACHE_HOME")):
        folder = next(each for each in (path, *path.absolute().parents) if os.access(each, os.F_OK))
        if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
            raise InputError(f"{folder} cannot be written. Set {fix} to a folder that you can write to.")


def guard(output: Path, patterns: Collection[str], traits: Collection[str] = (), inputs: Iterable[str] = ()) -> None:
    """Stop, naming the files, if writing `patterns` for these trait folders would cost the user one."""
    require_writable(output)
    names = set(existing(output, [*patterns, *(FIGURES if traits else [])], traits))
    written = {(output / name).resolve() for name in names}
    for path in inputs:
        if Path(path).resolve() in written or Path(path).parent.resolve() == (output / "figures").resolve():
            raise InputError(f"{path} is an input, and lies where the run writes. Move it, or change `output`.")
    foreign = {name for name in names if not is_ours(output, name)}
    # A name that only lengthens that of a figure is the user's own version of it, which no run writes.
    drawn = tuple(name[:-4] for name in names - foreign if name.startswith("figures/"))
    foreign -= {n for n in foreign if n.startswith(drawn) and n[:-4] not in drawn}
    if foreign:
        raise InputError(
            f"the run would replace files in {output} that diggof did not write, or that were changed since: "
            f"{', '.join(sorted(foreign))}. Move or rename them, or change `output`."
        )


def is_ours(output: Path, name: str) -> bool:
    """Whether diggof wrote this file, as it now is."""
    path = output / name
    if path.is_symlink() or not path.is_file():
        return False
    if name == TRANSCRIPT:
        with path.open("rb") as file:
            return TRANSCRIPT_HEADING.encode().startswith(file.read(len(TRANSCRIPT_HEADING)))
    if name.startswith("logs/"):  # a log proves itself, as a full disk may have no room for a stamp
        text = path.read_bytes()
        return not text or bool(_USAGE.search(text)) or is_unchanged(output, name) or _failed_unstamped(output, name)
    return is_unchanged(output, name) if record_of(output, name).exists() else _predates_stamps(output, name)


def claim(output: Path, config: Path, patterns: Collection[str], traits: Collection[str]) -> Path | None:
    """Before a run: stamp the results of a version without stamps, and copy another config's. Returns the copy."""
    owner, mine = output / RECORDS / "config", os.path.relpath(config.resolve(), output.resolve())
    if owner.exists() and owner.read_bytes() == os.fsencode(mine):
        return None
    everyone = {*traits, *(entry["folder"] for entry in _run(output).get("traits", {}).values())}
    in_traits = [f"{{trait}}/{rest}" for each in patterns for top, _, rest in [each.partition("/")] if top in traits]
    names = list(existing(output, [*patterns, *in_traits, *FIGURES], everyone))
    for name in [name for name in names if is_ours(output, name)]:
        stamp(output, name, output / name)
    aside = None
    if results := [name for name in stamped(output) if not name.startswith(("work/", "logs/"))]:
        (output / "_earlier").mkdir(exist_ok=True)
        aside = Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d-%H%M-"), dir=output / "_earlier"))
        aside.chmod(output.stat().st_mode)
        for name in results:
            (aside / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(output / name, aside / name)
    owner.parent.mkdir(parents=True, exist_ok=True)
    owner.write_bytes(os.fsencode(mine))
    return aside


def replace_figures(output: Path, drawn: Path, traits: Collection[str]) -> None:
    """Put the figures in the folder `drawn` in the place of diggof's earlier ones of these traits."""
    for name in [name for name in existing(output, FIGURES, traits) if is_ours(output, name)]:
        (output / name).unlink()
    (output / "figures").mkdir(exist_ok=True)
    for path in list(drawn.iterdir()):
        name = f"figures/{path.name}"
        if os.path.lexists(output / name) and not is_ours(output, name):
            raise InputError(f"{output / name} was not written by diggof, which would replace it. Move or rename it.")
        stamp(output, name, path)
        shutil.move(path, output / name)


def _predates_stamps(output: Path, name: str) -> bool:
    """Version 0.1.0 kept no stamps. Snakemake's times tell its files, or, in a copied folder, run.json does."""
    if _finished_at(output, name):
        return True
    if record_of(output, "run.json").exists() or not (run := _run(output)):
        return False
    if name.startswith("figures/"):
        stems = [
            f"{entry['folder']}.{rank:02}.{safe_name(gene['gene'])}"
            for entry in run["traits"].values()
            for rank, gene in enumerate(entry["top"], 1)
        ]
        return Path(name).stem in ("pcs", *stems)
    if _finished_at(output, "run.json"):  # so times were kept, and this file has changed since
        return False
    folder = name.partition("/")[0]
    return folder in ("run.json", "report.html", "qc", "work", *(entry["folder"] for entry in run["traits"].values()))


def _failed_unstamped(output: Path, log: str) -> bool:
    """Version 0.1.0 ended the log of a failed step on the error alone. Snakemake's own logs say which rules it ran."""
    if (output / RECORDS).exists() or b"\nerror: " not in b"\n" + (output / log).read_bytes():
        return False
    planned = re.compile(rb"^%b +\d+$" % re.escape(Path(log.split("/")[1]).stem.encode()), re.MULTILINE)
    return any(planned.search(path.read_bytes()) for path in output.glob(".snakemake/log/*.log"))


def _finished_at(output: Path, name: str) -> bool:
    """Whether a step of diggof ended at the time that the file bears."""
    job = _read(output / ".snakemake" / "metadata" / base64.urlsafe_b64encode(name.encode()).decode())
    fingerprinted = any(re.fullmatch(r"'[0-9a-f]{64}'", str(param)) for param in job.get("params") or [])
    return fingerprinted and abs(job["endtime"] - (output / name).stat().st_mtime) < 1e-3


def _run(output: Path) -> dict[str, Any]:
    run = _read(output / "run.json")
    return run if {"format_version", "traits"} <= set(run) and "diggof" in run.get("versions", {}) else {}


def _read(path: Path) -> dict[str, Any]:
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}
