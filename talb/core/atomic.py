"""Writes that leave the old file or the new one, never half of either."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file in one step. Raises `OSError`, and then the old file is as it was."""
    if os.path.exists(path) and not os.path.isfile(path):
        Path(path).write_bytes(data)  # Renaming would replace a device or a pipe, not feed it.
        return
    target = Path(os.path.realpath(path))  # A symbolic link stays a link.
    draft = target.with_name(f".talb-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # There may be no old file, or no modes on this file system.
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
