"""Write files whole or not at all, and keep users' text as text in them."""

from __future__ import annotations

import csv
import io
import json
import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from .errors import InputError


def _refuse_protected(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file name.")
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"{path}: is a device or a pipe; give a file name.")
    if not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222:
        raise InputError(f"{path}: is read-only; choose another file.")
    # Closing a file drops the locks that SQLite holds on it elsewhere in this process.
    if path.suffix.lower() != ".gpkg":
        try:
            path.open("r+b").close()
        except PermissionError as error:
            raise InputError(f"{path}: is open in another program; close it there, or choose another file.") from error


@contextmanager
def scratch_beside(path: str | Path) -> Iterator[Path]:
    """A path of the same name in a new folder on the same disk, which is removed afterwards."""
    path = Path(path)
    try:
        _refuse_protected(path)
        folder = Path(os.path.realpath(path)).parent / f".highwall-{secrets.token_hex(6)}"
        # On Windows a private folder, such as tempfile makes, gives its files rights that they keep when moved out.
        folder.mkdir(0o777 if os.name == "nt" else 0o700, parents=True)
        try:
            yield folder / path.name
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error}).") from error


def _keep_rights(earlier: str, new: Path) -> None:
    """The owner, group, access list and mode, as far as this user and this disk allow."""
    status = os.stat(earlier)
    if hasattr(os, "chown"):
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    if hasattr(os, "getxattr"):
        with suppress(OSError):
            os.setxattr(new, "system.posix_acl_access", os.getxattr(earlier, "system.posix_acl_access"))
    with suppress(OSError):
        new.chmod(stat.S_IMODE(status.st_mode))


def put_in_place(scratch: Path, path: str | Path) -> None:
    """In one step. An earlier file's rights are kept, and a link to it still leads to it."""
    target = os.path.realpath(path)
    with scratch.open("r+b") as file:
        os.fsync(file.fileno())
    if os.path.exists(target):
        _keep_rights(target, scratch)
    os.replace(scratch, target)


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A scratch path that takes the place of ``path`` if the block ends well."""
    with scratch_beside(path) as scratch:
        yield scratch
        put_in_place(scratch, path)


def check_writable(path: str | Path) -> None:
    """Refuse now an output that could not be written later."""
    with scratch_beside(path):
        pass


def write_text(path: str | Path, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(encoding))


def write_json(path: str | Path, content: Any) -> None:
    text = json.dumps(content, indent=1, ensure_ascii=False)
    write_text(path, re.sub(r"\[\s+([-\d.e+]+),\s+([-\d.e+]+)\s+\]", r"[\1, \2]", text) + "\n")


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """With a byte-order mark for Excel, and an apostrophe before text that it would run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        ["'" + cell if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell for cell in row]
        for row in [header, *rows]
    )
    write_text(path, text.getvalue(), "utf-8-sig")


def file_stem(name: str) -> str:
    """A name made safe to use as a file's.

    >>> file_stem("../A-A' (1)")
    'A-A_1'
    """
    return re.sub(r"[^\w-]+", "_", name).strip("_-")[:80] or "section"


def is_same_file(first: str | Path, second: str | Path) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def refuse_overwriting(output: str | Path, inputs: Iterable[str | Path]) -> None:
    """An output may not take the place of a file that the job reads, or of one that is read-only or locked."""
    for source in inputs:
        if source and os.path.exists(output) and is_same_file(re.sub(r"\|\w+=.*", "", os.fspath(source)), output):
            raise InputError(f"{output}: is also an input; choose another name for the output.")
    check_writable(output)
