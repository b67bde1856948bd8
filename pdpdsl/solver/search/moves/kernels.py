"""Gets the compiled kernels ready without making anyone wait for the compiler."""

import contextlib
import subprocess
import sys
import threading
import zlib
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.runtime.processes import start_python
from pdpdsl.solver.search.moves.network import as_network
from pdpdsl.solver.search.moves.system import charged_system
from pdpdsl.solver.switches import find_switches

_starting = threading.Lock()
_ready = threading.Event()


def kernels_ready(can_wait: bool = False) -> bool:
    """Answers at once. If they have never been compiled here, the first call has that done elsewhere.

    In a process of its own the compiler holds no lock that the search needs, and it may outlive a short
    solve and leave the cache for the next. Without a cache they are never ready, since a thread that is
    compiling cannot be stopped at the time limit. A search without one `can_wait`, and compiles them itself.
    """
    if can_wait:
        import numba

        return not vars(numba.config)["DISABLE_JIT"]  # as plain Python they would take minutes
    if _starting.acquire(blocking=False) and (stamp := _stamp()) is not None:
        if stamp.exists() or not sys.executable:
            _ready.set()
        else:
            threading.Thread(target=_compile_elsewhere, args=(stamp,), daemon=True).start()
    return _ready.is_set()


def _compile_elsewhere(stamp: Path) -> None:
    with contextlib.suppress(OSError):
        start_python(compile_kernels, subprocess.DEVNULL).wait()
        if stamp.exists():  # on a full disk it does not
            _ready.set()


def compile_kernels() -> None:
    """Run each kernel once, on two parallel routes, which leaves it in numba's cache."""
    from pdpdsl.solver.search.moves import basis_kernel, tree_kernel

    matrix = csr_array(np.array([[1.0, 1, 0, 0], [1, 0, -1, 0], [0, 1, 0, -1]]))
    row_lower, row_upper, routes = np.array([1, -np.inf, -np.inf]), np.array([1.0, 0, 0]), np.array([2, 3])
    integer = np.arange(4) >= 2
    problem = Problem(matrix, row_lower, row_upper, np.zeros(4), np.ones(4), integer, routes, np.ones(4))
    _, system, point = charged_system(problem, find_switches(problem), np.array([1.0, 0, 1, 0]), ~integer)
    network = as_network(system, point, 1.0)
    assert network is not None
    tree_kernel.anneal(*network, point.copy(), 1, 1.0, 1.0, 0)
    basis_kernel.anneal(system, point, 1, 1.0, 1.0, 0)
    if (stamp := _stamp()) is not None:
        with contextlib.suppress(OSError):
            stamp.touch()


def _stamp() -> Path | None:
    """The file beside the cache that says it is filled, for these sources, this numba and this processor."""
    import numba

    from pdpdsl.solver.search.moves import jit, tree_kernel

    if (cache := jit.cache_of(tree_kernel.anneal)) is None:
        return None
    folder, processor = cache
    ages = [path.stat().st_mtime for path in sorted(Path(__file__).parent.glob("*_kernel.py"))]
    version = zlib.crc32(repr((ages, numba.__version__, sys.version, processor)).encode())
    return folder / f"kernels-{version}.ready"
