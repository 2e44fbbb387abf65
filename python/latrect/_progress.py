"""Progress in a terminal or a notebook."""

import sys
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from types import TracebackType
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

Progress = bool | Callable[[float], object] | None

# A call shorter than this many seconds shows no bar.
DELAY = 0.4

# What a ``sys.stderr`` raises that is closed, absent, or a logger with few of a file's methods.
STDERR_ERRORS = (AttributeError, NotImplementedError, OSError, ValueError)


class CheckPassed(str):
    """The message of a notice that the check has passed. Other notices are plain strings."""


def is_watched() -> bool:
    """Whether a person is likely to be looking at standard error."""
    with suppress(*STDERR_ERRORS):
        return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()
    return False


def is_ctrl_c_of_jobqueue(trace: TracebackType | None) -> bool:
    """For a ``SystemExit``. Importing dask_jobqueue makes Ctrl-C raise one, with status 0."""
    modules = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(trace))
    return "dask_jobqueue.runner" in modules


class Watcher:
    """Passes a run's progress to a bar or to the user's function, and its notices to warnings."""

    def __init__(self, progress: Progress) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise TypeError("progress must be None, True, False or a function")
        self._callback = progress if callable(progress) else None
        # `None` is settled once a bar is due, so that a short call asks the system nothing.
        self._shows_bar = None if progress is None else progress is True
        self._started = time.monotonic()
        self._bar: tqdm[NoReturn] | None = None

    def __enter__(self) -> "Watcher":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, _: object, trace: TracebackType | None
    ) -> None:
        if self._bar is not None:
            with suppress(*STDERR_ERRORS):
                self._bar.close()
        if kind is None and self._callback is not None:
            self._callback(1.0)
        if kind is SystemExit and is_ctrl_c_of_jobqueue(trace):
            raise KeyboardInterrupt from None

    def update(self, fraction: float) -> None:
        if self._callback is not None:
            self._callback(fraction)
        elif time.monotonic() - self._started > DELAY:
            if self._shows_bar is None:
                self._shows_bar = is_watched()
            if self._shows_bar:
                try:
                    self._draw(fraction)
                except STDERR_ERRORS:
                    self._shows_bar = False

    def _draw(self, fraction: float) -> None:
        if self._bar is None:
            # A bar that fails as it draws would keep the lock that all of tqdm's bars share.
            sys.stderr.write("")
            from tqdm import tqdm

            layout = "{bar} {percentage:3.0f}%  {elapsed} so far, about {remaining} left"
            self._bar = tqdm(
                total=1.0, initial=fraction, bar_format=layout, leave=False, miniters=0
            )
        self._bar.update(max(0.0, min(fraction, 0.999) - self._bar.n))

    def notice(self, message: str) -> None:
        # A call that returns has passed its check, which is nothing to warn of.
        if not isinstance(message, CheckPassed):
            with suppress(*STDERR_ERRORS):
                warnings.warn(str(message), RuntimeWarning, stacklevel=3)
