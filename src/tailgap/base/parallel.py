"""Work on several cores, with a result that does not depend on how many."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, TypeVar

from tailgap.base.errors import TailgapError

_T = TypeVar("_T")


def in_order(jobs: Sequence[Callable[[], _T]], cores: int | None) -> Iterator[_T]:
    """The result of each job, as they finish. One core starts no process, and None is all."""
    if cores == 1 or len(jobs) < 2:
        yield from map(_single_threaded, jobs)
        return
    from concurrent.futures import BrokenExecutor

    # joblib's workers never import the caller's script, so that needs no __main__ guard.
    from joblib import Parallel, cpu_count, delayed  # type: ignore[import-untyped]

    pool = Parallel(min(cores or cpu_count(), len(jobs)), backend="loky", return_as="generator")
    try:
        yield from pool(delayed(_single_threaded)(job) for job in jobs)
    except BrokenExecutor as error:
        raise TailgapError(
            "One of the processes that share the work ended early, perhaps for want of memory. "
            "Run it again, or on one core: give cores=1 (--cores 1)."
        ) from error


def _single_threaded(job: Callable[[], _T]) -> _T:
    """On problems this small, the threads of the linear algebra only fight the other processes."""
    with _thread_pools().limit(limits=1):
        return job()


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (SciPy's pool must be loaded to be found)
    from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]

    return ThreadpoolController()
