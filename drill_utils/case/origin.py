"""Remembering the input's file name in a saved folder, where the file is renamed."""

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress

_REMARK = re.compile(r'^# Copied from (".*"), checksum (\w+)\s*$', re.MULTILINE)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def origin_remark(name: str, content: bytes) -> str:
    """Write the line of `plan.toml` that names the file which `content` came from."""
    quoted = json.dumps(name, ensure_ascii=not name.isprintable())
    return f"# Copied from {quoted}, checksum {_checksum(content)}\n"


def read_origin(files: Mapping[str, bytes]) -> tuple[str, str] | None:
    """Return the original's name, and its copy's, unless the copy has been edited."""
    match = _REMARK.search(files.get("plan.toml", b"").decode(errors="replace"))
    if match is None:
        return None
    for name, content in files.items():
        if _checksum(content) == match[2]:
            with suppress(ValueError):
                return json.loads(match[1]), name
    return None
