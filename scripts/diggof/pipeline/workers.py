"""One job's work for many traits, in several processes where the job has threads."""

import logging
import multiprocessing
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

from threadpoolctl import threadpool_limits

from diggof.pipeline.step import collect_notes

log = logging.getLogger(__name__)
_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_WORK: list[Callable[[int], None]] = []  # forked workers inherit it, so it may be a closure


def for_each(work: Callable[[int], None], count: int, threads: int) -> None:
    """Call work(0) to work(count - 1). What they log is kept, in that order.

    BLAS gets one thread: the processes fill the cores already, and it rounds differently in several.
    """
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))  # for a library that the work itself loads
    with threadpool_limits(1):
        if min(count, threads) < 2:
            for number in range(count):
                work(number)
        else:
            _in_processes(work, count, min(count, threads))


def _in_processes(work: Callable[[int], None], count: int, processes: int) -> None:
    _WORK[:] = [work]
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork")) as pool:
        for notes in pool.map(_notes_of, range(count)):
            for note in notes:
                level = logging.WARNING if note["level"] == "warning" else logging.INFO
                log.log(level, "%s", note["text"], extra={"urgent": "urgent" in note})


def _notes_of(number: int) -> list[dict[str, str]]:
    with collect_notes() as notes:
        _WORK[0](number)
    return notes
