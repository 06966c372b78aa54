"""The sizes past which a file is refused at once. All are far above real use."""

from talb.core.errors import InputError
from talb.core.task import MAX_TASKS

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ROWS = 500_000
MAX_CELLS = 10_000_000
MAX_ID_LENGTH = 255
MAX_TITLE_ROWS = 200


def check_task_count(count: int) -> None:
    """Refuse a task list that is too long before any of it is interpreted."""
    if count > MAX_TASKS:
        raise InputError(f"there are {count:,} tasks; the limit is {MAX_TASKS:,}")


def check_table_size(rows: int, cells: int) -> None:
    """Refuse a table as soon as it has grown too large."""
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(
            f"the table is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells "
            f"(and an instance has at most {MAX_TASKS:,} tasks)"
        )
