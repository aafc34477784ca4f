"""From a path or an upload to named bytes, within the size limits."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from planloop import _limits
from planloop._problems import Problem, Refused, TooLarge

Source = Path | Sequence[tuple[str, bytes] | tuple[str, bytes, str]]
"""A folder or a file; or uploads, each as file name, content and perhaps the form's field."""

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_ZIP, _OLD_OFFICE = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_DAMAGED = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError)


class File(NamedTuple):
    name: str
    content: bytes
    field: str = ""
    in_folder: bool = False
    """It lay beside the others, and was not picked by the user."""

    @property
    def stem(self) -> str:
        name = self.name
        while name.lower().endswith(_TEXT_SUFFIXES + _WORKBOOK_SUFFIXES):
            name = name.rpartition(".")[0]
        return name

    @property
    def label(self) -> str:
        return self.name or "the upload"

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith((*_ZIP, _OLD_OFFICE))

    def within_limit(self) -> "File":
        if len(self.content) > _limits.UPLOAD_BYTES:
            raise too_large(self.label, "is", _limits.UPLOAD_BYTES)
        return self


def files_of(source: Source) -> list[File]:
    """A zip archive counts as the folder it holds."""
    if not isinstance(source, Path):
        picked = [File(*upload) for upload in source]
    elif source.is_dir():
        paths = sorted(p for p in source.iterdir() if _may_hold_tables(p.name) and p.is_file())
        # One that is too large is refused only if it turns out to be a table.
        return [File(path.name, _first_bytes(path), in_folder=True) for path in paths]
    else:
        picked = [File(source.name, read_bytes(source))]
    files: list[File] = []
    for file in picked:
        files += _unzipped(file, room=_limits.UPLOAD_BYTES - sum(len(f.content) for f in files))
    return files


def as_upload(path: Path) -> tuple[str, bytes]:
    """A file as it is, and a folder as a zip archive, which is read as the folder would be."""
    if not path.is_dir():
        return path.name, read_bytes(path)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in map(File.within_limit, files_of(path)):
            archive.writestr(file.name.encode(errors="replace").decode(), file.content)
    return "tables.zip", packed.getvalue()


def read_bytes(path: Path) -> bytes:
    return File(path.name, _first_bytes(path)).within_limit().content


def _first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_limits.UPLOAD_BYTES + 1)
    except FileNotFoundError:
        raise Refused(f"{path}: there is no such file or folder") from None
    except OSError as error:
        raise Refused(f"{path}: {error.strerror}") from None


def too_large(name: str, verb: str, limit: int) -> TooLarge:
    return TooLarge(Problem(f"{verb} more than the limit of {limit >> 20} MB", table=name))


def unpacked_size(file: File) -> int:
    """As the archive states it. Reading through `zipfile` never yields more."""
    if not file.content.startswith(_ZIP):
        return len(file.content)
    try:
        return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(file.content)).filelist)
    except _DAMAGED:
        raise _damaged(file) from None


def _may_hold_tables(name: str) -> bool:
    # macOS leaves "._items.csv" behind, and Excel "~$plant.xlsx".
    hidden = name.startswith((".", "~$"))
    return not hidden and name.lower().endswith(_TEXT_SUFFIXES + _WORKBOOK_SUFFIXES)


def _unzipped(file: File, room: int) -> list[File]:
    if not file.content.startswith(_ZIP):
        return [file]
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.content))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return [file]
        named = [(PurePosixPath(p.filename.replace("\\", "/")).name, p) for p in archive.filelist]
        parts = [(name, part) for name, part in named if _may_hold_tables(name)]
        if sum(part.file_size for _, part in parts) > room:
            raise too_large(file.label, "unpacks to", _limits.UPLOAD_BYTES)
        if len(parts) > _limits.TABLE_FILES:
            raise TooLarge(Problem(f"holds more than {_limits.TABLE_FILES} files", file.label))
        if any(p.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for _, p in parts):
            raise Refused(Problem("is packed in an unusual way: zip it again", file.label))
        return [File(n, archive.open(p).read(p.file_size), in_folder=True) for n, p in parts]
    except _DAMAGED:
        raise _damaged(file) from None


def _damaged(file: File) -> Refused:
    return Refused(Problem("is damaged, cut short or locked with a password", table=file.label))
