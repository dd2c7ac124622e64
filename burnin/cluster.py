"""Running the pieces of long jobs on Dask workers."""

import logging
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import lru_cache, partial
from importlib import import_module
from itertools import islice
from typing import Any

import burnin
from burnin.errors import InputError
from burnin.jobs import run_by

#: Seconds to wait for a scheduler to answer, and for a cluster that has no worker to get one.
_TO_CONNECT, _FOR_A_WORKER = 10.0, 120.0
#: The engine records warnings, which all the threads of a process share.
_ONE_AT_A_TIME = threading.Lock()
#: Ctrl-C reaches every process of the terminal. Local workers leave it to their parent, which closes them.
_DEAF = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"


@contextmanager
def parallel(workers: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Inside the block, batches, bootstraps and simulations run on Dask, with the same results.

    Give the number of local `workers` to start, or the address of a running `scheduler`. With neither, nothing changes.
    """
    if workers is not None and scheduler is not None:
        raise InputError("both workers and a scheduler are given. Keep one: a cluster has its own workers.")
    if workers is not None and (isinstance(workers, bool) or not hasattr(workers, "__index__") or workers < 1):
        raise InputError(f"{workers} cannot be used here. Give a whole number of 1 or more.", "workers")
    with ExitStack() as stack:
        if workers is not None or scheduler is not None:
            stack.enter_context(run_by(partial(_run, _client(workers, scheduler, stack))))
        yield


def _client(workers: int | None, scheduler: str | None, stack: ExitStack) -> Any:
    try:
        dask, distributed = import_module("dask"), import_module("distributed")
    except ImportError:
        raise InputError('workers and schedulers need Dask. Install it with: pip install "burnin[dask]"') from None
    for log in map(logging.getLogger, ("distributed", "distributed.client")):
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
    if workers is not None:
        stack.enter_context(
            dask.config.set({f"distributed.{each}.http.routes": [] for each in ("scheduler", "worker")})
        )
        try:
            local = distributed.LocalCluster(
                n_workers=int(workers),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                memory_limit=None,
                preload=[_DEAF],
                silence_logs=logging.CRITICAL,
            )
        except (OSError, RuntimeError) as error:
            cure = 'In a script, put the work under: if __name__ == "__main__":'
            raise InputError(f"they did not start ({error}). {cure}", "workers") from None
        return stack.enter_context(distributed.Client(stack.enter_context(local), set_as_default=False))
    try:
        if not isinstance(scheduler, str) or not scheduler.rpartition(":")[2].isdigit():
            raise ValueError
        return stack.enter_context(distributed.Client(scheduler, timeout=_TO_CONNECT, set_as_default=False))
    except (ValueError, OverflowError):
        raise InputError(f'"{scheduler}" is not an address. Write it like tcp://host:8786.', "scheduler") from None
    except (OSError, RuntimeError):
        raise InputError(f'none answers at "{scheduler}". Check the address, and that it runs.', "scheduler") from None


def _run(client: Any, function: Callable[[Any], Any], pieces: Iterable[Any]) -> Iterator[Any]:
    """Like `map`, with two pieces in flight for each worker. Dask computes again whatever a dead worker held."""
    from cloudpickle import dumps

    source, flying, shared = iter(pieces), deque[Any](), None
    while True:
        with _explained():
            room = 2 * max(len(client.nthreads()), 1) - len(flying)
        for piece in islice(source, max(room, 0)):
            with _explained():
                shared = shared or client.submit(bytes, dumps(function), pure=False)
                flying.append(client.submit(_piece, burnin.__version__, shared, dumps(piece), pure=False))
        if not flying:
            return
        with _explained():
            answer = _awaited(client, flying.popleft())
        result, error = pickle.loads(answer)
        if error:
            raise error
        yield result


def _awaited(client: Any, future: Any) -> Any:
    seen = time.monotonic()
    while True:
        try:
            return future.result(timeout=1)
        except TimeoutError:
            if client.nthreads():
                seen = time.monotonic()
            elif time.monotonic() - seen > _FOR_A_WORKER:
                raise InputError("it has no workers. Start some with: dask worker ADDRESS", "scheduler") from None


@contextmanager
def _explained() -> Iterator[None]:
    """Word a failure of the cluster itself. The work's own errors come back as results."""
    from distributed import KilledWorker

    try:
        yield
    except InputError:
        raise
    except KilledWorker:
        raise InputError("several died on the same piece of work. Give each more memory.", "workers") from None
    except (Exception, CancelledError) as error:
        cause = getattr(error, "reason", None) or str(error).partition("\n")[0] or type(error).__name__
        cure = f"Check that it still runs, and that it and its workers have burnin {burnin.__version__}."
        raise InputError(f"the work was lost ({cause}). {cure}", "scheduler") from None


def _piece(version: str, function: bytes, piece: bytes) -> bytes:
    """On a worker: the result, or the error."""
    from cloudpickle import dumps

    if version != burnin.__version__:
        raise InputError(f"one has burnin {burnin.__version__}. Install {version} on all of them.", "workers")
    with _ONE_AT_A_TIME:
        work, given = _loaded(function), pickle.loads(piece)
        try:
            return bytes(dumps((work(given), None)))
        except Exception as error:
            return bytes(dumps((None, error)))


_loaded = lru_cache(maxsize=2)(pickle.loads)
