"""`talb.save`: the extension picks the format."""

import json
from pathlib import Path
from typing import Any

from talb.core.atomic import write_atomically
from talb.core.documents import result_document
from talb.core.errors import InputError
from talb.core.result import Result


def check_outputs(paths: Any, inputs: Any = ()) -> None:
    """Refuse, before any work is done, outputs that cannot be written."""
    for path in paths or ():
        if not Path(path).parent.is_dir():
            raise InputError(f"cannot write {path}: its folder does not exist")


def save(thing: Any, path: Any) -> None:
    """Write a result or a certificate."""
    kind = Path(path).suffix.lower()[1:]
    if kind == "html":
        from talb.report.page import render_page

        data = render_page(thing).encode()
    elif kind in ("png", "svg", "pdf"):
        from talb.report.pictures import render_picture

        data = render_picture(thing, kind)
    elif isinstance(thing, Result):
        data = json.dumps(result_document(thing)).encode()
    else:
        from talb.validation.documents import certificate_document

        data = json.dumps(certificate_document(thing)).encode()
    write_atomically(path, data)
