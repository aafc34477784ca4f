"""Output folders that are never left half written."""

import errno
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from planloop._problems import Refused


@contextmanager
def output_folder(out: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `out` once all are written. Others there stay."""
    if out.exists() and not out.is_dir():
        raise Refused(f"{out} is a file, and a folder is needed for the results")
    is_new = not out.exists()
    out.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=out) as scratch:
            yield Path(scratch)
            written = sorted(Path(scratch).iterdir())
            for target in (out / path.name for path in written):
                if target.is_dir():
                    raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(target))
            for path in written:
                path.replace(out / path.name)
    finally:
        if is_new and not any(out.iterdir()):
            out.rmdir()


def write_json(path: Path, document: object) -> None:
    text = json.dumps(document, indent=2, ensure_ascii=False, default=str)
    path.write_text(text + "\n", encoding="utf-8", errors="replace")
