"""Timers, and the peak memory of a job in a process of its own."""

import gc
import math
import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


def timed(job: Callable[[], T]) -> tuple[float, T]:
    gc.collect()
    start = time.perf_counter()
    result = job()
    return time.perf_counter() - start, result


def best_of(*jobs: Callable[[], Any], rounds: int = 5) -> list[tuple[float, Any]]:
    """The least time of each job, with its result. They take turns, and slow ones run once."""
    best = [timed(job) for job in jobs]
    for _ in range(rounds - 1):
        for at, job in enumerate(jobs):
            if best[at][0] < 5:
                best[at] = min(best[at], timed(job), key=lambda run: run[0])
    return best


def _with_peak(job: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    result = job(*arguments)
    status = Path("/proc/self/status")  # getrusage would count the parent's peak too
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return result, int(peak[1]) / 1024 if peak else math.nan


def isolated(job: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """The job's result, and the peak memory of its process in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, job, *arguments).result()


def require_agreement(ours: float, theirs: float, tolerance: float = 1e-9) -> None:
    if not math.isclose(ours, theirs, rel_tol=tolerance):
        raise SystemExit(f"the results differ: {ours} and {theirs}")


def short(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
