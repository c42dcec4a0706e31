"""The files of a GTFS feed, streamed row by row."""

import csv
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO

MAX_FILE_BYTES = 4_000_000_000  # of one file, unpacked
MAX_LINE = 1_000_000  # characters


class Feed:
    """A zip or a folder. The files may lie one folder down, as when a folder was zipped."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            if path.is_dir():
                files = [*path.glob("*.txt")] or [*path.glob("*/*.txt")]
                sizes = {file.relative_to(path).as_posix(): file.stat().st_size for file in files}
            else:
                with zipfile.ZipFile(path) as archive:
                    sizes = {member.filename: member.file_size for member in archive.infolist()}
        except OSError as error:
            raise ValueError(f"{path}: {error.strerror}") from None
        except zipfile.BadZipFile:
            raise ValueError(f"{path}: not a zip file, or a damaged one") from None
        homes = [name for name in sizes if PurePosixPath(name).name == "stop_times.txt"]
        if len(homes) != 1:
            raise ValueError(
                f"{path}: a GTFS feed has one stop_times.txt, and this has {len(homes)}"
            )
        self._folder, self._sizes = homes[0].removesuffix("stop_times.txt"), sizes
        for name in ("routes", "trips", "stops", "stop_times", "frequencies"):
            if (size := sizes.get(f"{self._folder}{name}.txt", 0)) > MAX_FILE_BYTES:
                raise ValueError(
                    f"{path}: {name}.txt unpacks to {size:,} bytes; the limit is {MAX_FILE_BYTES:,}"
                )

    def has(self, name: str) -> bool:
        """Whether the file is there and not empty."""
        return bool(self._sizes.get(self._folder + name))

    def error(self, name: str, row: int, column: str, cause: object) -> ValueError:
        """An error that says where."""
        return ValueError(f"{self.path}, {name}, row {row}, column {column!r}: {cause}")

    def _open(self, name: str, stack: ExitStack) -> IO[bytes]:
        if self.path.is_dir():
            return stack.enter_context((self.path / self._folder / name).open("rb"))
        return stack.enter_context(zipfile.ZipFile(self.path)).open(self._folder + name)

    def rows(
        self, name: str, required: str, optional: str = ""
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each row's number, and its cells in the named columns, not stripped of spaces."""
        if not self.has(name):
            raise ValueError(f"{self.path}: {name} is missing or empty")
        number = 0
        try:
            with ExitStack() as stack:
                text = stack.enter_context(
                    io.TextIOWrapper(self._open(name, stack), "utf-8-sig", newline="")
                )
                reader = csv.reader(
                    iter(partial(text.readline, MAX_LINE), ""), skipinitialspace=True, strict=True
                )
                header = [cell.strip().lower() for cell in next(filter(any, reader), [])]
                if missing := [column for column in required.split() if column not in header]:
                    raise ValueError(
                        f"{self.path}, {name}: no column {missing[0]!r} in the first row, which "
                        "must list the columns with commas between"
                    )
                width = len(header)
                wanted = f"{required} {optional}".split()
                pick = itemgetter(*(header.index(c) if c in header else -1 for c in wanted))
                for number, row in enumerate(reader, reader.line_num + 1):
                    if len(row) != width:
                        if any(row[width:]):
                            raise self.error(name, number, header[-1], "more cells than columns")
                        row += [""] * width
                    if row[0] or "".join(row).strip():
                        row.append("")  # what a missing optional column reads
                        yield number, pick(row)
        except UnicodeDecodeError:
            raise ValueError(f"{self.path}, {name}: not UTF-8, which GTFS requires") from None
        except csv.Error as error:
            raise ValueError(f"{self.path}, {name}, row {number + 1}: {error}") from None
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise ValueError(f"{self.path}, {name}: cannot be read ({error})") from None
