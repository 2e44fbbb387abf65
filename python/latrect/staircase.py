"""The rational staircase sums of Babichev and Pinchuk (arXiv:2607.17982).

:func:`wedge` and :func:`triangle` expand a sum of products of :class:`Atom` over a region of
indices into a power series, in O(N log² N) for k ≈ √N.
"""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _arguments, _arrays, _native
from ._arguments import Size
from ._integers import integer
from ._progress import Progress, Watcher

if TYPE_CHECKING:
    from numpy.typing import NDArray

__all__ = ["Atom", "triangle", "wedge"]

_ATOM_FIELDS = {
    "shift": (0, 2**64 - 1, "from 0 to 2**64 - 1"),
    "power": (1, 2, "1 or 2"),
    "constant": (-(2**63), 2**63 - 1, "from -2**63 to 2**63 - 1"),
    "slope": (-(2**63), 2**63 - 1, "from -2**63 to 2**63 - 1"),
}


@dataclass(frozen=True)
class Atom:
    """The series (constant + slope·j)·z^(shift·j)/(1 − z^j)^power, one for each index j ≥ 1.

    The power is 1 or 2. ``Atom(1, 1)`` takes one or more parts of size j.
    """

    shift: int
    power: int
    constant: int = 1
    slope: int = 0

    def __post_init__(self) -> None:
        for name, (least, most, allowed) in _ATOM_FIELDS.items():
            number = integer(name, getattr(self, name))
            if not least <= number <= most:
                raise ValueError(f"an atom's {name} must be {allowed}")
            object.__setattr__(self, name, number)

    def weighted(self, constant: int, slope: int) -> Atom:
        """The same atom with the weight constant + slope·j."""
        return replace(self, constant=constant, slope=slope)


def _expand(
    is_wedge: bool,
    atoms: list[Atom],
    k: SupportsIndex,
    degree: SupportsIndex,
    settings: _arguments.Settings,
    progress: Progress,
) -> NDArray[Any]:
    for name, atom in zip("uv", atoms, strict=True):
        if not isinstance(atom, Atom):
            raise TypeError(f"{name} must be an Atom, not {type(atom).__name__}")
    sizes = _arguments.index("k", k, 2**15), _arguments.index("degree", degree, 2**30)
    with Watcher(progress) as watcher:
        words = _native.staircase_sum(watcher, settings, is_wedge, [*map(astuple, atoms)], *sizes)
    return _arrays.of_signed_words(words)


def wedge(
    u: Atom,
    v: Atom,
    k: SupportsIndex,
    degree: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """The coefficients of z^0 to z^degree in the sum of u_i·v_j over 2 ≤ i ≤ k and i < j < 2i.

    >>> wedge(Atom(1, 1), Atom(1, 1), 2, 11).tolist()
    [0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 2]

    The array is ``int64`` if all coefficients fit, and holds Python integers if not. The other
    arguments are those of :func:`latrect.table`.

    Raises:
        TooLargeError: ``k`` is above 2**15, or ``degree`` above 2**30.
        ValueError: A coefficient might pass 2**127.
        MemoryError: The sum does not fit the memory.
        ArithmeticError: The coefficients failed their self-check twice.
    """
    settings = _arguments.settings(threads=threads, memory=memory)
    return _expand(True, [u, v], k, degree, settings, progress)


def triangle(
    u: Atom,
    v: Atom,
    k: SupportsIndex,
    degree: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """The coefficients of z^0 to z^degree in the sum of u_i·v_j over 1 ≤ j < i ≤ k.

    >>> triangle(Atom(1, 1), Atom(1, 1), 6, 6).tolist()
    [0, 0, 0, 1, 2, 5, 6]

    All else is as for :func:`wedge`.
    """
    settings = _arguments.settings(threads=threads, memory=memory)
    return _expand(False, [u, v], k, degree, settings, progress)
