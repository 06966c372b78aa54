"""`talb.save`: a result, certificate or instance to a file. The extension picks the format."""

import os
import sys
import tempfile
import warnings
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from talb.core.atomic import write_atomically
from talb.core.documents import result_document
from talb.core.errors import InputError
from talb.core.instance import Instance
from talb.core.result import Result
from talb.io.drafts import TaskList
from talb.io.findings import labelled, naming
from talb.io.instance_files import INSTANCE_FORMATS, instance_bytes, json_bytes
from talb.io.result_files import flat_sheet, workbook_sheets
from talb.io.sheets import delimited_bytes, workbook_bytes
from talb.io.sources import STANDARD_INPUT

if TYPE_CHECKING:
    from talb.validation.certificate import Certificate

PathName = str | os.PathLike[str]
PICTURE_FORMATS = ("png", "svg", "pdf")
RESULT_FORMATS = ("json", "csv", "tsv", "xlsx", "html", *PICTURE_FORMATS)


def save(thing: "Result | Certificate | Instance", path: PathName) -> None:
    """Write a file in one step; on any failure the old one is left as it was.

    Results and certificates go to .json, .csv, .tsv, .xlsx, .html, .png, .svg or .pdf. Instances
    go to .csv, .tsv, .xlsx, .json, .alb, .txt or .in2, with a warning for anything left out, or to
    a picture of their precedence graph.
    """
    if isinstance(thing, Instance) and format_of(path) not in PICTURE_FORMATS:
        for notice in save_tasks(TaskList(thing.tasks, thing.cycle_time, thing.name), path):
            warnings.warn(notice, stacklevel=2)
        return
    if not isinstance(getattr(thing, "reference", thing), Result | Instance):
        kind = type(thing).__name__
        raise InputError(f"save takes a result, a certificate or an instance, not a {kind}")
    check_outputs([path])
    write_file(path, _content(thing, format_of(path)))


def save_tasks(tasks: TaskList, path: PathName) -> tuple[str, ...]:
    """Write a task list, and return a notice for each thing that the format has no room for."""
    check_outputs([path], formats=INSTANCE_FORMATS)
    with naming(f"cannot write {path}"):
        data, notices = instance_bytes(tasks, format_of(path))
    write_file(path, data)
    return labelled(str(path), notices)


def write_file(path: PathName, data: bytes) -> None:
    """An atomic write whose failure is a message, not a traceback."""
    try:
        write_atomically(path, data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def format_of(path: PathName) -> str:
    """The extension, in lower case and without its dot."""
    return Path(path).suffix.lower().removeprefix(".")


def _content(thing: "Result | Certificate | Instance", kind: str) -> bytes:
    if kind in PICTURE_FORMATS or isinstance(thing, Instance):
        from talb.report.pictures import render_picture

        return render_picture(thing, kind)
    if kind == "html":
        from talb.report.page import render_page

        return render_page(thing).encode(errors="replace")
    result, certificate = (thing, None) if isinstance(thing, Result) else (thing.reference, thing)
    if kind == "xlsx":
        return workbook_bytes(workbook_sheets(result, certificate))
    if kind != "json":
        return delimited_bytes(flat_sheet(result, certificate), "\t" if kind == "tsv" else ",")
    if certificate is None:
        return json_bytes(result_document(result))
    from talb.validation.documents import certificate_document

    return json_bytes(certificate_document(certificate))


def check_outputs(
    paths: Iterable[PathName] | None,
    inputs: Iterable[object] = (),
    formats: Collection[str] | None = RESULT_FORMATS,
) -> None:
    """Refuse, before any work is done, outputs that cannot be written or that are inputs.

    `inputs` that name no file are passed over. `formats=None` allows any extension.
    """
    read = [status for source in inputs for status in _statuses(source)]
    problems = []
    for path in paths or ():
        try:
            cause = _wrong_format(path, formats) or _obstacle(Path(path), read)
        except (OSError, ValueError) as error:
            cause = str(getattr(error, "strerror", None) or error)
        if cause:
            problems.append(f"cannot write {path}: {cause}")
    if problems:
        raise InputError(problems)


def _statuses(source: object) -> list[os.stat_result]:
    """An input's identity on disk, which links and other spellings of its path share."""
    with suppress(OSError, ValueError, AttributeError):
        if isinstance(source, str) and source == STANDARD_INPUT:
            return [os.fstat(sys.stdin.fileno())]
        if isinstance(source, str | os.PathLike):
            path = Path(source)
            files = path.iterdir() if path.is_dir() else [path]
            return [file.stat() for file in files if file.exists()]
    return []


def _wrong_format(path: PathName, formats: Collection[str] | None) -> str | None:
    if formats is None or format_of(path) in formats:
        return None
    return f"the extension picks the format; use one of {', '.join(f'.{f}' for f in formats)}"


def _obstacle(path: Path, inputs: list[os.stat_result]) -> str | None:
    if path.is_dir():
        return "it is a folder"
    if path.exists():
        status = path.stat()
        if any(os.path.samestat(status, other) for other in inputs):
            return "it is an input of this command, and talb never overwrites an input"
        if not os.access(path, os.W_OK):
            return "it is read-only"
        if not path.is_file():
            return None
        path.open("r+b").close()  # Fails where a spreadsheet program holds the file.
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        return f"the folder {path.parent} does not exist"
    with tempfile.TemporaryFile(dir=folder):
        return None
