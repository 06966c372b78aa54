"""The versions that a result records."""

import platform
from contextlib import suppress
from functools import cache


@cache
def versions() -> dict[str, str]:
    """Python, talb and the libraries that can change what a method finds."""
    from importlib import metadata

    found = {"python": platform.python_version()}
    for package in ("talb", "pyomo", "highspy", "numba", "numpy"):
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found
