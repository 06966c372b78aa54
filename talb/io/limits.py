"""The sizes past which a file is refused at once. All are far above real use."""

from talb.core.errors import InputError
from talb.core.task import MAX_TASKS

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ROWS = 500_000
MAX_LINES = 2_000_000
MAX_COLUMNS = 500
MAX_CELLS = 10_000_000
MAX_ID_LENGTH = 255
MAX_TITLE_ROWS = 200


def check_task_count(count: int) -> None:
    """Refuse a task list that is too long before any of it is interpreted."""
    if count > MAX_TASKS:
        raise InputError(f"there are {count:,} tasks; the limit is {MAX_TASKS:,}")


def check_cell_count(cells: int) -> None:
    """Refuse a table as soon as it has grown too large."""
    if cells > MAX_CELLS:
        raise InputError(f"the table is past the limit of {MAX_CELLS:,} cells")
