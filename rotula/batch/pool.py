"""Worker processes that take one task at a time, so that a crash loses that task alone."""

import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(work: Callable[[Any], Any], tasks: Iterable[Any], workers: int) -> Iterator[tuple[Any, Any]]:
    """Each task with its answer, as they finish. The answer is None where the worker died."""
    context, waiting = multiprocessing.get_context("spawn"), iter(tasks)
    busy: dict[Any, Any] = {}
    idle: list[Any] = []
    processes = []
    try:
        while True:
            while len(busy) < workers and (task := next(waiting, None)) is not None:
                if not idle:
                    ours, theirs = context.Pipe()
                    processes.append(context.Process(target=_serve, args=(work, theirs), daemon=True))
                    _start(processes[-1])
                    theirs.close()
                    idle.append(ours)
                busy[line := idle.pop()] = task
                with suppress(OSError):  # a dead worker shows below
                    line.send(task)
            if not busy:
                return
            ready = wait(list(busy))
            for line in [line for line in busy if line in ready]:
                try:
                    answer = line.recv()
                    idle.append(line)
                except (EOFError, OSError):
                    answer = None
                yield busy.pop(line), answer
    finally:
        for process in processes:
            process.terminate()
            process.join()


def _start(process: Any) -> None:
    """With one thread for linear algebra, since the workers fill the cores between them."""
    added = [name for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS") if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    process.start()
    for name in added:
        del os.environ[name]


def _serve(work: Callable[[Any], Any], line: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # so that drafts of files are removed
    gc.set_threshold(50_000)  # a drawing is many small objects, which the collector would walk again and again
    with suppress(EOFError, BrokenPipeError):
        while True:
            line.send(work(line.recv()))
