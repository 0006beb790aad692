"""run.json: what is needed to repeat a run."""

import hashlib
import json
import platform
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from drill_utils.case.case import Case
from drill_utils.case.reading.sheets import read_bytes
from drill_utils.case.saving import case_files
from drill_utils.errors import InputError

FORMAT_VERSION = 1
RECORD = "run.json"
INPUTS = "inputs"
_PACKAGES = (
    "drill-utils",
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "highspy",
    "pymoo",
    "moocore",
    "papermill",
    "matplotlib",
)


@dataclass(frozen=True)
class Request:
    """One case to run, and how."""

    source: Path
    name: str
    overrides: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    only: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def _hashes(files: dict[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in sorted(files.items())}


def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in _PACKAGES}


def record_of(case: Case, request: Request, notebooks: dict[str, str], outputs: list[str]) -> bytes:
    record = {
        "format_version": FORMAT_VERSION,
        "case": request.name,
        "source": str(case.path),
        "inputs": _hashes(dict(case.files)),
        "saved_inputs": _hashes(case_files(case)),
        "overrides": request.overrides,
        "plan": case.plan.model_dump(mode="json", exclude_none=True),
        "seed": case.plan.seed,
        "parameters": request.parameters,
        "only": request.only,
        "notebooks": notebooks,
        "outputs": outputs,
        "versions": _versions(),
    }
    return json.dumps(record, indent=2, ensure_ascii=False, default=str).encode() + b"\n"


def read_record(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(read_bytes(path))
        is_newer = record["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is not the record of a run. Give a run.json that 'drill run' wrote.") from None
    if is_newer:
        raise InputError(
            f"{path}: has format version {record['format_version']}, from a later release. Upgrade drill-utils."
        )
    return dict(record)


def request_to_repeat(path: Path) -> Request:
    """From the copy of the inputs beside the record; or, where it is gone, from the case itself if unchanged."""
    record = read_record(path)
    try:
        original, name = Path(record["source"]), Path(record["case"]).name
        copy = path.parent / INPUTS / name
        places = (
            (copy, copy, record["saved_inputs"]),
            (original, original if original.is_dir() else original.parent, record["inputs"]),
        )
        notes = tuple(
            f"The run used {package} {then}; this is {_versions().get(package)}. Results may differ slightly."
            for package, then in record["versions"].items()
            if _versions().get(package) != then
        )
        for source, folder, hashes in places:
            if _hashes({file: read_bytes(folder / file) for file in hashes if (folder / file).is_file()}) == hashes:
                overrides = record["overrides"] if source is original else {}
                return Request(source, name, overrides, record["parameters"], tuple(record["only"]), notes)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: is damaged ({error!r}). Run the case itself.") from None
    raise InputError(
        f"{path}: its inputs, in '{INPUTS}' beside it and at {original}, are changed or gone. Restore either."
    )
