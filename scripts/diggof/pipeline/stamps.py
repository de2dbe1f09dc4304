"""The record of which files in a results folder diggof wrote. Standard library only."""

import hashlib
from pathlib import Path

RECORDS = ".diggof"
_WHOLE_RESULT, _WHOLE_WORK = 1 << 25, 1 << 17  # bytes; a larger file is known by its size and its two ends


def stamp(output: Path, name: str, content: Path) -> None:
    """Record that `name` holds `content`. Call it before the move, so that a killed run leaves nothing unknown."""
    record = record_of(output, name)
    record.parent.mkdir(parents=True, exist_ok=True)
    record.write_text(_digest(name, content))


def record_of(output: Path, name: str) -> Path:
    return output / RECORDS / f"{name}.stamp"


def stamped(output: Path) -> list[str]:
    """The files that diggof wrote, and that are still there."""
    records = (output / RECORDS).rglob("*.stamp")
    names = (record.relative_to(output / RECORDS).as_posix().removesuffix(".stamp") for record in records)
    return sorted(name for name in names if (output / name).is_file())


def is_unchanged(output: Path, name: str) -> bool:
    """Whether the file holds what diggof wrote there. Times are not used, as a copy changes them."""
    record = record_of(output, name)
    return record.is_file() and record.read_text() == _digest(name, output / name)


def _digest(name: str, path: Path) -> str:
    size = path.stat().st_size
    half = (_WHOLE_WORK if name.startswith("work/") else _WHOLE_RESULT) // 2
    with path.open("rb") as file:
        digest = hashlib.sha256(file.read(half))
        file.seek(max(half, size - half))
        digest.update(file.read())
    return f"{size} {digest.hexdigest()}"
