"""Where the bundles of futures are solved: on this machine's cores, or on a Dask cluster."""

import pickle
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from typing import Any, Protocol, TypeVar

from pdpdsl.base.settings import SolverSettings
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.futures.bundle import Bundle
from pdpdsl.solver.runtime.threads import cores

T = TypeVar("T")
Work = Callable[..., T]  # a method of Bundle. Its last argument, the clock, is filled in.
_POLL = 0.2  # seconds


class Workers(Protocol):
    count: int

    def hold(self, bundles: Sequence[Bundle]) -> None: ...

    def each(self, which: Sequence[int], clock: Clock, work: Work[T], *arguments: object) -> list[T] | None:
        """The answers of these bundles, or None once the clock is over."""
        ...

    def close(self) -> None: ...


def workers_for(settings: SolverSettings, client: object) -> Workers:
    return Threads(settings.workers or cores()) if client is None else Cluster(client)


class Threads:
    def __init__(self, count: int) -> None:
        self.count, self._pool = count, ThreadPoolExecutor(count)

    def hold(self, bundles: Sequence[Bundle]) -> None:
        self._bundles = bundles

    def each(self, which: Sequence[int], clock: Clock, work: Work[T], *arguments: object) -> list[T] | None:
        def answer(number: int) -> Any:
            return None if clock.over else work(self._bundles[number], *arguments, clock)

        answers = list((self._pool.map if len(which) > 1 else map)(answer, which))
        return None if any(one is None for one in answers) else answers

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class ClusterError(RuntimeError):
    """The cluster cannot go on. The message says why."""


class Cluster:
    """A bundle is the result of a task, so Dask sends its work there, and remakes it if its worker dies."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self.count = max(2, sum(client.nthreads().values()))  # more may join

    def hold(self, bundles: Sequence[Bundle]) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            packed = [pickle.dumps(bundle) for bundle in bundles]
            self._held = self._client.map(_unpacked, packed, wanted=version("pdpdsl"), pure=False)

    def each(self, which: Sequence[int], clock: Clock, work: Work[T], *arguments: object) -> list[T] | None:
        from distributed import wait

        call = pickle.dumps((work, (*arguments, clock)))
        try:
            tasks = self._client.map(_answer, [self._held[number] for number in which], call=call, pure=False)
            while not clock.over:
                try:
                    wait(tasks, _POLL)  # type: ignore[no-untyped-call]
                except TimeoutError:
                    continue
                return list(self._client.gather(tasks))
        except Exception as error:  # whatever a worker raised, or the loss of the scheduler
            raise ClusterError(str(error) or type(error).__name__) from error
        return None

    def close(self) -> None:
        self._held = []


class _Resident:
    """Too large, by its own account, for Dask to move it to an idle worker and so lose its warm LP."""

    def __init__(self, bundle: Bundle, size: int) -> None:
        self.bundle, self._size = bundle, size

    def __sizeof__(self) -> int:
        return self._size


def _unpacked(bundle: bytes, wanted: str) -> _Resident:
    if (installed := version("pdpdsl")) != wanted:
        raise RuntimeError(f"a worker has pdpdsl {installed}, and this solve has {wanted}")
    return _Resident(pickle.loads(bundle), 10 * len(bundle))


def _answer(resident: _Resident, call: bytes) -> object:
    work, arguments = pickle.loads(call)
    return work(resident.bundle, *arguments)
