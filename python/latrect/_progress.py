"""Progress in a terminal or a notebook."""

import sys
import time
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

Progress = bool | Callable[[float], object] | None

# A call shorter than this many seconds shows no bar.
DELAY = 0.4


class CheckPassed(str):
    """The message of a notice that the check has passed. Other notices are plain strings."""


def is_watched() -> bool:
    """Whether a person is likely to be looking at standard error."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


class Watcher:
    """Passes a run's progress to a bar or to the user's function, and its notices to warnings."""

    def __init__(self, progress: Progress) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise TypeError("progress must be None, True, False or a function")
        self._callback = progress if callable(progress) else None
        self._shows_bar = progress is True or (progress is None and is_watched())
        self._started = time.monotonic()
        self._bar: tqdm[NoReturn] | None = None

    def __enter__(self) -> "Watcher":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
        if kind is None and self._callback is not None:
            self._callback(1.0)

    def update(self, fraction: float) -> None:
        if self._callback is not None:
            self._callback(fraction)
        elif self._shows_bar and time.monotonic() - self._started > DELAY:
            if self._bar is None:
                from tqdm import tqdm

                layout = "{bar} {percentage:3.0f}%  {elapsed} so far, about {remaining} left"
                self._bar = tqdm(
                    total=1.0, initial=fraction, bar_format=layout, leave=False, miniters=0
                )
            self._bar.update(max(0.0, min(fraction, 0.999) - self._bar.n))

    def notice(self, message: str) -> None:
        # A call that returns has passed its check, which is nothing to warn of.
        if not isinstance(message, CheckPassed):
            warnings.warn(str(message), RuntimeWarning, stacklevel=3)
