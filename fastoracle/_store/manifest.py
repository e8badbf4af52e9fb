"""The manifest: what a store holds, and a checksum for each of its files."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from .._base.errors import StoreError, show
from .._writers.atomic import is_litter, manifest_in

NAME = "manifest.json"
VERSION = 3  # the latest; a store is written in the earliest from 2 on that can hold it
_FORMAT = "fastoracle"
_FILE = re.compile(
    r"(labels|edges|links|columns|sources|forest|hubs|junctions|(tree|intervals|near)-\d+)\.parquet"
)


@dataclass(frozen=True)
class Manifest:
    version: int
    layout: str
    vertices: int
    edges: int
    labels: str  # their kind
    directed: bool
    weighted: bool
    vertex_failures: bool
    sources: int
    sources_per_part: int
    files: dict[str, str]  # the SHA-256 of each

    def to_bytes(self) -> bytes:
        fields = {"format": _FORMAT, **asdict(self)}
        return json.dumps({**fields, "checksum": _checksum(fields)}, indent=1).encode()

    @classmethod
    def from_bytes(cls, data: bytes, folder: str) -> "Manifest":
        try:
            fields = json.loads(data)
        except (ValueError, RecursionError) as error:
            raise StoreError(f"{folder} is damaged: {NAME} is not valid JSON") from error
        if not isinstance(fields, dict) or fields.get("format") != _FORMAT:
            raise StoreError(f"{folder} is not an oracle: its {NAME} belongs to something else")
        if fields.get("version") not in range(1, VERSION + 1):
            raise StoreError(
                f"{folder} has format version {show(fields.get('version'))}, and this release "
                f"reads up to version {VERSION}; if it is newer, upgrade fastoracle"
            )
        if fields.pop("checksum", None) != _checksum(fields):
            raise StoreError(f"{folder} is damaged: {NAME} does not match its checksum")
        for name, kind in cls.__annotations__.items():
            if type(fields.get(name)) is not getattr(kind, "__origin__", kind):
                raise StoreError(f"{folder} is damaged: {NAME} has no valid {name!r}")
        return cls(**{name: fields[name] for name in cls.__annotations__})


def part_name(stem: str, part: int) -> str:
    return f"{stem}-{part:05}.parquet"


def digest(data: Any) -> str:
    return hashlib.sha256(data).hexdigest()


def holds_only_an_oracle(folder: Path) -> bool:
    """Whether replacing a folder would lose nothing but an oracle, even a damaged one."""
    return bool(manifest_in(folder)) and all(
        entry.is_file() and (entry.name == NAME or _FILE.fullmatch(entry.name) or is_litter(entry))
        for entry in folder.iterdir()
    )


def _checksum(fields: dict[str, Any]) -> str:
    return digest(json.dumps(fields, sort_keys=True, separators=(",", ":")).encode())
