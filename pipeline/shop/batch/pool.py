"""Sharing the orders among the computer's cores."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import TYPE_CHECKING

from pipeline.base import jit
from pipeline.shop.batch.orders import BatchOrder, Outcome

if TYPE_CHECKING:
    from multiprocessing.synchronize import Semaphore

_DIED = "The process making this order died, most likely for lack of memory. Make the design smaller or simpler."


def available_cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(make: Callable[[BatchOrder], Outcome], orders: list[BatchOrder], workers: int) -> Iterator[Outcome]:
    """Outcomes as they come. Only as many orders as there are workers are under way, so memory stays level."""
    workers = min(workers, len(orders), 60)  # Windows can wait on no more processes.
    waiting, spawn = orders[::-1], multiprocessing.get_context("spawn")
    unsaid = spawn.Semaphore()
    while waiting:
        running: dict[Future[Outcome], BatchOrder] = {}
        pool = ProcessPoolExecutor(workers, spawn, _start_batch_worker, (unsaid,))
        try:
            while waiting or running:
                while waiting and len(running) < workers:
                    running[pool.submit(make, waiting[-1])] = waiting[-1]
                    waiting.pop()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield future.result()
                    del running[future]
        except BrokenProcessPool:
            # One order took its neighbours down with it: try each alone to find which.
            for order in running.values():
                yield from in_parallel(make, [order], 1) if workers > 1 else [Outcome(order, "failed", error=_DIED)]
        except BaseException:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise
        finally:
            pool.shutdown(cancel_futures=True)


def _start_batch_worker(unsaid: Semaphore) -> None:
    """The first worker that has to compile says so on the terminal."""

    def explain_the_wait() -> None:
        if sys.stderr and sys.stderr.isatty() and unsaid.acquire(block=False):
            print(f"\r{jit.COMPILING}", file=sys.stderr)

    jit.compile_listeners.append(explain_the_wait)
    start_worker()


def start_worker() -> None:
    """The parent answers Ctrl-C. If it is killed, workers stop too, and do not write behind a new run's back."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
