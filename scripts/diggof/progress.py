"""Progress of long steps."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")


def progress(items: Iterable[T], label: str, *, unit: str = "it", total: int | None = None) -> Iterator[T]:
    """Yield `items`, with a bar once the loop has lasted a few seconds. A log file gets it twice a minute."""
    interval = 0.5 if sys.stderr.isatty() else 30
    yield from tqdm(items, desc=label, unit=unit, total=total, delay=3, mininterval=interval, maxinterval=30)
