"""Worker processes, kept warm, so that a render is quick to start and can really be stopped.

A superseded task is first asked to stop, which it does at its next step. But a compiled kernel cannot be
interrupted, so one that goes on has its process ended, and a spare that is already warm takes its place.
"""

from __future__ import annotations

import multiprocessing
import os
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

from pipeline.base import jit
from pipeline.base.errors import FabricateError, explain
from pipeline.shop.batch.pool import start_worker
from pipeline.studio.tasks import Tasks

# Ending a worker loses the kernels that it has loaded, which is worth a short wait to avoid.
GRACE_S = 0.4
_POLL_S = 0.02
_COMPILING = "Compiling code for this computer, once"


class Superseded(BaseException):
    """A newer edit has made this task pointless. Not an Exception, so that no pattern can swallow it."""


def _work(connection: Any) -> None:
    """A worker's life. While a task runs, the only message that can come is the request to stop it."""
    start_worker()

    def progress(activity: str) -> None:
        if connection.poll():
            raise Superseded
        connection.send(("progress", activity))

    tasks = Tasks(progress, lambda found: connection.send(("found", found)))
    tasks.warm_up()
    jit.compile_listeners.append(lambda: connection.send(("progress", _COMPILING)))
    try:
        connection.send(("progress", ""))
        while True:
            if request := connection.recv():
                connection.send(_outcome(tasks, *request))
    except (EOFError, OSError):
        return  # The studio has gone.


def _outcome(tasks: Tasks, task: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[str, Any]:
    try:
        return "done", task(tasks, *arguments)
    except Superseded:
        return "failed", Superseded()
    except FabricateError as error:
        return "failed", error
    except Exception as error:
        if os.environ.get("FABRICATE_DEBUG"):
            traceback.print_exc()
        return "failed", FabricateError(explain(error))


class Worker:
    """A process that carries out tasks."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()


class WorkerPool:
    """Lanes, so that editing waits neither for a run nor for a marker's search, and one spare worker for all."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._is_closed = False
        self.previews, self.errands = TaskQueue(self, Worker()), TaskQueue(self, None)
        self.markers = TaskQueue(self, None)
        self._spare = Worker()

    def has_warm_spare(self) -> bool:
        """A worker says nothing until it is warm."""
        with self._lock:
            return not self._spare.process.is_alive() or self._spare.connection.poll()

    def take_spare(self) -> Worker:
        with self._lock:
            if self._is_closed:
                raise Superseded
            worker, self._spare = self._spare, Worker()
            return worker

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._spare.end()
            for lane in (self.previews, self.errands, self.markers):
                lane.supersede()
                if lane.worker:
                    lane.worker.end()


class TaskQueue:
    """Tasks done one at a time by one worker. Calls block, and may come from any thread."""

    def __init__(self, pool: WorkerPool, worker: Worker | None) -> None:
        self.pool = pool
        self.worker = worker
        self.activity = ""
        self.found: tuple[Any, list[Any]] = None, []
        """The first argument of the running task, and what that task has found on its way."""
        self._turn = threading.Lock()
        self._era = object()

    def supersede(self) -> None:
        """Cancel the task that is running, and all that are waiting."""
        self._era = object()

    def call(self, task: Callable[..., Any], *arguments: Any, lender: TaskQueue | None = None) -> Any:
        """Do a method of `Tasks` in the worker; or in a `lender`'s, in its turn. Only this queue can cancel it."""
        era = self._era
        return (lender or self)._call(task, arguments, lambda: era is self._era)

    def _call(self, task: Callable[..., Any], arguments: tuple[Any, ...], is_wanted: Callable[[], bool]) -> Any:
        with self._turn:
            if not is_wanted():
                raise Superseded
            if self.worker is None or not self.worker.process.is_alive():
                self.worker = self.pool.take_spare()
            self.found = next(iter(arguments), None), []
            try:
                self.worker.connection.send((task, arguments))
                kind, outcome = self._wait(self.worker, is_wanted)
            except (EOFError, OSError):
                self.worker.end()
                if not is_wanted():
                    raise Superseded from None
                cause = "The process working on this job died, most likely for lack of memory."
                raise FabricateError(cause, "Make the design smaller or simpler.") from None
            finally:
                self.activity, self.found = "", (None, [])
        if kind == "failed":
            raise outcome
        return outcome

    def _wait(self, worker: Worker, is_wanted: Callable[[], bool]) -> tuple[str, Any]:
        asked_to_stop = None
        while True:
            if worker.connection.poll(_POLL_S):
                kind, outcome = worker.connection.recv()
                if kind == "progress":
                    self.activity = outcome
                elif kind == "found":
                    self.found[1].append(outcome)
                else:
                    return kind, outcome
            if is_wanted():
                continue
            if asked_to_stop is None:
                asked_to_stop = time.monotonic()
                worker.connection.send(None)
            elif time.monotonic() - asked_to_stop > GRACE_S and self.pool.has_warm_spare():
                worker.end()
                raise Superseded
