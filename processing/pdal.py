"""Decompress LAZ, and convert other clouds, with the PDAL that comes with QGIS."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QProcess

from ..engine.errors import InputError
from ..engine.scans.las import LasHeader, plain_chunks, read_header
from ..engine.scans.reading import cut_short
from ..engine.scans.scan import Chunk, Cloud

#: For a cloud that is not LAS already, which would otherwise be rounded to centimetres.
_FINE = [
    "--writers.las.minor_version=4",
    "--writers.las.dataformat_id=6",
    *(f"--writers.las.scale_{axis}=0.001" for axis in "xyz"),
    *(f"--writers.las.offset_{axis}=auto" for axis in "xyz"),
]


def program(name: str) -> str | None:
    """Beside QGIS, or else on the path."""
    folders = [QgsApplication.libexecPath(), QgsApplication.applicationDirPath(), os.environ.get("PATH", "")]
    folders.insert(2, os.path.join(folders[1], "bin"))
    return shutil.which(name, path=os.pathsep.join(filter(None, folders)))


@dataclass(frozen=True)
class Converter:
    """Keeps a plain LAS copy of each cloud in ``folder``, which its caller removes."""

    folder: str
    checkpoint: Callable[[], None]
    _copies: dict[str, LasHeader] = field(default_factory=dict)

    def decompress(self, header: LasHeader) -> Iterator[Chunk]:
        """The points of a LAZ file."""
        path = header.path
        if path not in self._copies:
            source, copy = os.path.abspath(path), self._next_copy()
            if wrench := program("pdal_wrench"):
                self._run(path, wrench, ["translate", f"--input={source}", f"--output={copy}"])
            elif pdal := program("pdal"):
                self._run(path, pdal, ["translate", source, copy, "--reader=readers.las", "--writers.las.forward=all"])
            else:
                raise _no_pdal(path, "is compressed")
            self._copies[path] = self._header(path, copy)
        if self._copies[path].count != header.count:
            raise cut_short(path, f"it holds {self._copies[path].count:,} of its {header.count:,} points")
        return plain_chunks(self._copies[path])

    def cloud(self, path: str) -> Cloud:
        """Any other cloud that PDAL reads, such as EPT or E57."""
        pdal, copy = program("pdal"), self._next_copy()
        if pdal is None:
            raise _no_pdal(path, "is not a LAS file")
        self._run(path, pdal, ["translate", os.path.abspath(path), copy, *_FINE])
        header = self._copies[copy] = self._header(path, copy)
        return replace(Cloud(path, lambda: plain_chunks(header), count=header.count), **header.stated._asdict())

    def _next_copy(self) -> str:
        return os.path.join(self.folder, f"{len(self._copies)}.las")

    def _header(self, path: str, copy: str) -> LasHeader:
        try:
            return read_header(copy)
        except InputError as error:
            raise _failed(path, "it gave no whole file") from error

    def _run(self, path: str, name: str, arguments: list[str]) -> None:
        process = QProcess()
        process.start(name, arguments)
        try:
            while process.state() != QProcess.ProcessState.NotRunning and not process.waitForFinished(200):
                self.checkpoint()
        finally:
            process.kill()
            process.waitForFinished()
        if process.exitCode() or process.exitStatus() != QProcess.ExitStatus.NormalExit:
            said = bytes(process.readAllStandardError()).decode(errors="replace").strip()
            raise _failed(path, " ".join(said.split())[-200:] or "it stopped")


def _failed(path: str, why: str) -> InputError:
    return InputError(
        f"{path}: PDAL could not read it ({why}). If it is cut short, copy it again; "
        "otherwise check that QGIS's temporary folder has room for it as plain LAS."
    )


def _no_pdal(path: str, what: str) -> InputError:
    return InputError(
        f"{path}: {what}, and this QGIS has no PDAL to read it. Export it as LAS, convert it with CloudCompare or "
        "laszip, or use the highwall command, which reads LAZ."
    )
