"""How the window kernels are compiled.

They are plain Python until one is first called, so a small search can run without Numba. They
allocate nothing, so reference counting is switched off: it would cost an atomic operation for every
array at every call.
"""

import hashlib
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Bundle = TypeVar("Bundle")

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_unregistered: list[Callable[..., Any]] = []
_lock = threading.Lock()


def step(function: Function) -> Function:
    """A function that only other compiled functions call."""
    _unregistered.append(function)
    return function


def inlined(function: Function) -> Function:
    """A step with one caller and many callees, which Numba would optimise anew at each level."""
    vars(function).update(targetoptions={"inline": "always"}, py_func=function)
    return step(function)


def unchecked(bundle: Bundle) -> Bundle:
    """Inside a kernel, turns the flat arrays of a named tuple into bare pointers.

    They are indexed as before but have no length. An array is seven machine words, so this halves
    the time to compile.
    """
    return bundle


class kernel(Generic[Function]):
    """A compiled function that Python calls. It is cached on disk and releases the GIL."""

    def __init__(self, function: Function) -> None:
        self._function, self._compiled = function, None

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled(*arguments)

    @property
    def compiled(self) -> Any:
        """Numba's dispatcher."""
        with _lock:
            if self._compiled is None or _unregistered:
                from talb.core.jit.caching import cached_kernel
                from talb.core.jit.pointers import register

                register(_unregistered, _OPTIONS, unchecked)
                _unregistered.clear()
                self._compiled = self._compiled or cached_kernel(
                    self._named(), nogil=True, **_OPTIONS
                )
            return self._compiled

    def _named(self) -> Any:
        # Numba's cache misses a change in a callee's file, and stale code must never give proofs.
        folders = {Path(__file__).parent, Path(self._function.__code__.co_filename).parent}
        paths = sorted(path for folder in folders for path in folder.glob("*.py"))
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
        self._function.__qualname__ += f"_{digest[:12]}"
        return self._function

    def interpret(self, *arguments: Any) -> Any:
        """Run it as it is written: some hundred times slower, but with nothing to load.

        Python's integers do not wrap, so sets with over 63 tasks must come as unsigned words.
        """
        return self._function(*map(_viewed, arguments))


def _viewed(value: Any) -> Any:
    """Views give Python's integers, which are far quicker than NumPy's."""
    if isinstance(value, tuple):
        return type(value)(*map(_viewed, value))
    if isinstance(value, np.ndarray):
        return value.data if value.ndim == 1 else _Rows(value)
    return value


class _Rows:
    def __init__(self, array: np.ndarray) -> None:
        self._array, self._cells = array, array.data

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: Any) -> Any:
        is_cell = type(index) is tuple and len(index) == self._array.ndim
        return self._cells[index] if is_cell else self._array[index].data

    def __setitem__(self, index: Any, value: int) -> None:
        self._cells[index] = value
