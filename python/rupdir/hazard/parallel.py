"""Running the tasks of a long job, on threads or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import islice
from typing import Any, TypeVar

from rupdir import threads
from rupdir._native import version
from rupdir.errors import InputError, notice

Job = TypeVar("Job")
Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[float, float], None]

CONNECT_TIMEOUT = 20  # s
TASKS_AHEAD = 3  # for each thread; bounds the memory, whatever the job's size


def require_extra(*modules: str) -> None:
    if missing := [name for name in modules if find_spec(name) is None]:
        raise InputError(
            f'this needs the forecast extra ({", ".join(missing)} not found): pip install ".[forecast]" in '
            "rupdir's folder"
        )


def check_workers(workers: int | None, scheduler: str | None) -> int:
    if scheduler and workers is not None:
        raise InputError("give --workers for local workers or --scheduler for a cluster, not both")
    return min(threads.worker_count(workers), threads.MAX_THREADS)


def results(
    work: Callable[[Job, Task], Result], job: Job, tasks: Iterable[Task], workers: int | None, scheduler: str | None
) -> Iterator[Result]:
    """work(job, task) for each task. They come in the tasks' order, so that sums do not depend on the workers."""
    count = check_workers(workers, scheduler)
    if scheduler:
        yield from _on_cluster(work, job, iter(tasks), scheduler)
        return
    pool = ThreadPoolExecutor(count)
    try:
        yield from _in_order(lambda task: pool.submit(work, job, task), iter(tasks), lambda: count)
    finally:
        pool.shutdown(cancel_futures=True)


def _in_order(submit: Callable[[Task], Any], tasks: Iterator[Task], n_threads: Callable[[], int]) -> Iterator[Any]:
    running: deque[Any] = deque()
    while True:
        running.extend(map(submit, islice(tasks, max(TASKS_AHEAD * max(n_threads(), 1) - len(running), 0))))
        if not running:
            return
        yield running.popleft().result()


def _on_cluster(work: Callable[[Job, Task], Result], job: Job, tasks: Iterator[Task], address: str) -> Iterator[Result]:
    """The job is sent once. Dask runs again whatever a lost worker held, the job included."""
    require_extra("distributed")
    import distributed

    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            if not client.nthreads():
                notice("the cluster has no workers yet; waiting for one")
            shared = client.submit(_received, job, version, pure=False)
            yield from _in_order(
                lambda task: client.submit(_run, work, shared, task, version, pure=False),
                tasks,
                lambda: sum(client.nthreads().values()),
            )
        except InputError:
            raise
        except Exception as error:  # a cluster fails in many ways, and all call for the same remedy
            raise InputError(
                f"the cluster failed: {type(error).__name__}: {error}. Do its workers have this rupdir?"
            ) from error


def _received(job: Job, sender_version: str) -> Job:
    if sender_version != version:
        raise InputError(f"a worker has rupdir {version}, but this is {sender_version}; install the same")
    return job


def _run(work: Callable[[Job, Task], Result], job: Job, task: Task, sender_version: str) -> Result:
    return work(_received(job, sender_version), task)
