"""Connecting to a Dask scheduler."""

import logging
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from pdpdsl.api.options import OptionError
from pdpdsl.compiler.pipeline import Compiled

CONNECT_SECONDS = 10


def cluster_for(compiled: Compiled, address: str | None) -> AbstractContextManager[object]:
    """For one solve: a client while it lasts, or None without an address."""
    if address is None:
        return nullcontext()
    if not compiled.futures:
        raise OptionError("--scheduler shares out the futures of a spec, and this one has no `futures`")
    client: AbstractContextManager[object] = connect(address)
    return client


def connect(address: str) -> Any:
    """A `distributed.Client`, which the caller closes."""
    try:
        from distributed import Client
    except ImportError:
        raise OptionError("--scheduler needs Dask: install pdpdsl with its extra, `pdpdsl[dask]`") from None
    # Dask logs a lost scheduler as a traceback.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    hint = "start one with `dask scheduler`, and give its address, such as tcp://127.0.0.1:8786"
    if not address.strip():  # Dask would start a cluster of its own
        raise OptionError(f"--scheduler has no address: {hint}")
    try:
        return Client(address, timeout=CONNECT_SECONDS)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError):
        raise OptionError(f"no Dask scheduler answers at `{address}`: {hint}") from None
