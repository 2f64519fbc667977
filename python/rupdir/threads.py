"""Splitting sites over threads. The kernels release the GIL, and no thread outlives a call, so a fork is safe."""

import os
import threading
from collections.abc import Callable
from typing import TypeVar

from rupdir import checks

T = TypeVar("T")

BLOCK = 512  # block_size in kinds.f90; cuts at its multiples leave every bit of the results unchanged
WORK_PER_THREAD = 100_000  # site evaluations that repay the start of a thread


def worker_count(workers: int | None) -> int:
    """The number asked for, or one for each core that this process may use."""
    if workers is not None:
        return checks.integer("workers", workers, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def over_sites(job: Callable[[slice], T], n_sites: int, workers: int | None, work_per_site: int = 1) -> list[T]:
    """Run job on slices that together cover the sites, and return what each run returned."""
    blocks = -(-n_sites // BLOCK)
    count = min(worker_count(workers), blocks, max(1, n_sites * work_per_site // WORK_PER_THREAD), 256)
    parts = [slice(blocks * k // count * BLOCK, blocks * (k + 1) // count * BLOCK) for k in range(count)]
    results: list[T] = []
    failures: list[BaseException] = []

    def run(part: slice) -> None:
        try:
            results.append(job(part))
        except BaseException as error:
            failures.append(error)

    helpers = [threading.Thread(target=run, args=(part,)) for part in parts[1:]]
    for helper in helpers:
        helper.start()
    if parts:
        run(parts[0])
    for helper in helpers:
        helper.join()
    if failures:
        raise failures[0]
    return results
