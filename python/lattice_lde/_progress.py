"""Progress on standard error."""

import multiprocessing
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Callback: TypeAlias = Callable[[str, float], object]
Progress: TypeAlias = bool | Callback

QUIET_SECONDS = 1.0
# How often a line is redrawn, and how often a log gets a new one.
REDRAW_SECONDS = 0.2
LOG_SECONDS = 30.0


class _Line:
    def __init__(self) -> None:
        self.start = time.monotonic()
        self.due = self.start + QUIET_SECONDS
        self.width = 0

    def __call__(self, label: str, fraction: float) -> None:
        now = time.monotonic()
        if now < self.due or sys.stderr is None:
            return
        line = f"{label}: {fraction:.0%}, {now - self.start:.0f} s"
        if sys.stderr.isatty() or "ipykernel" in type(sys.stderr).__module__:
            self.due, self.width = now + REDRAW_SECONDS, max(self.width, len(line))
            print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)
        else:
            self.due = now + LOG_SECONDS
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width, end="\r", file=sys.stderr, flush=True)


def _is_worker() -> bool:
    """The lines of several workers would overwrite each other."""
    is_child = multiprocessing.parent_process() is not None
    return is_child or threading.current_thread() is not threading.main_thread()


@contextmanager
def showing(progress: Progress) -> Iterator[Callback]:
    """The callback for one piece of work."""
    if callable(progress):
        yield progress
    elif not progress or _is_worker():
        yield lambda label, fraction: None
    else:
        line = _Line()
        try:
            yield line
        finally:
            line.clear()
