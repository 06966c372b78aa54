"""`talb.load`: a saved result or certificate."""

import json
from pathlib import Path
from typing import Any

from talb.core.documents import result_from_document
from talb.core.errors import InputError


def load(path: Any) -> Any:
    """The result or certificate in a JSON file."""
    try:
        document = json.loads(Path(path).read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None
    if isinstance(document, dict) and document.get("format") == "talb-certificate":
        from talb.validation.documents import certificate_from_document

        return certificate_from_document(document)
    return result_from_document(document)
