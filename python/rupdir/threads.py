"""Splitting sites over threads. The kernels release the GIL, and no thread outlives a call, so a fork is safe."""

import _thread
import os
import threading
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rupdir import checks

T = TypeVar("T")

BLOCK = 512  # block_size in kinds.f90; cuts at its multiples leave every bit of the results unchanged
WORK_PER_THREAD = 100_000  # site evaluations that repay the start of a thread
MAX_THREADS = 256


def worker_count(workers: int | None) -> int:
    """The number asked for, or one for each core that this process may use."""
    if workers is not None:
        return checks.integer("workers", workers, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count(n_sites: int, workers: int | None, work_per_site: int) -> int:
    worthwhile = max(1, n_sites * work_per_site // WORK_PER_THREAD)
    return min(worker_count(workers), -(-n_sites // BLOCK), worthwhile, MAX_THREADS)


def shrinking_shares(n_sites: int, n_threads: int) -> NDArray[np.int32]:
    """Cuts between shares of sites. Large shares keep threads off each other's pages; small last ones even them out."""
    cuts = [0]
    while cuts[-1] < n_sites:
        blocks = (n_sites - cuts[-1]) // (2 * n_threads - 1) // BLOCK + 1
        cuts.append(min(cuts[-1] + blocks * BLOCK, n_sites))
    return np.array(cuts, np.int32)


def in_parallel(job: Callable[[int], T], count: int) -> list[T]:
    """Run job(0) to job(count - 1) at once, the first on this thread. Their results come in no order."""
    if count <= 1:
        return [job(index) for index in range(count)]
    results: list[T] = []
    failures: list[BaseException] = []
    finished = threading.Semaphore(0)

    def run(index: int) -> None:
        try:
            results.append(job(index))
        except BaseException as error:
            failures.append(error)
        finally:
            finished.release()

    # Thread.start() would wait for each thread to wake, which is a twentieth of a call on a million sites.
    for index in range(1, count):
        _thread.start_new_thread(run, (index,))
    run(0)
    for _ in range(count):
        finished.acquire()
    if failures:
        raise failures[0]
    return results


def over_sites(job: Callable[[slice], T], n_sites: int, workers: int | None, work_per_site: int) -> list[T]:
    """Run job on equal slices that together cover the sites."""
    count, blocks = thread_count(n_sites, workers, work_per_site), -(-n_sites // BLOCK)
    return in_parallel(lambda k: job(slice(blocks * k // count * BLOCK, blocks * (k + 1) // count * BLOCK)), count)
