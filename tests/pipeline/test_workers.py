import logging
import os

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from diggof.pipeline.step import collect_notes
from diggof.pipeline.workers import for_each


@pytest.mark.parametrize("threads", [1, 3])
def test_each_trait_is_worked_with_one_blas_thread_and_its_notes_keep_their_order(threads, monkeypatch):
    import numpy  # noqa: F401

    monkeypatch.setattr(os, "environ", {"OPENBLAS_NUM_THREADS": "2"})

    def work(number):
        most = max(pool["num_threads"] for pool in threadpool_info())
        logging.getLogger("diggof.test").warning(f"{number}: {most} {os.environ['OPENBLAS_NUM_THREADS']}")

    with threadpool_limits(2), collect_notes() as notes:
        for_each(work, 5, threads)
    assert [note["text"] for note in notes] == [f"{number}: 1 1" for number in range(5)]
