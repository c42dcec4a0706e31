"""The files of a GTFS feed, streamed row by row."""

import csv
import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO

MAX_FILE_BYTES = 4_000_000_000  # of one file, unpacked
MAX_LINE = 1_000_000  # characters
_BATCH = 200  # rows; few enough to stay in the processor's cache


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

    def _lines(self, name: str, text: IO[str]) -> Iterator[list[str]]:
        """Many lines at a time: a file in a zip is slow to give them one by one."""
        while block := text.read(16_000):
            rest = text.readline(MAX_LINE)
            if len(rest) == MAX_LINE:
                raise ValueError(f"{self.path}, {name}: a row is over {MAX_LINE:,} characters long")
            yield (block + rest).removesuffix("\n").split("\n")

    def rows(
        self, name: str, required: str, optional: str = ""
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each row's number, and its cells in the named columns, not stripped of spaces."""
        for numbers, columns in self.batches(name, required, optional):
            yield from zip(numbers, zip(*columns, strict=True), strict=True)

    def _evened(
        self, name: str, header: list[str], rows: Iterable[tuple[int, list[str]]]
    ) -> dict[int, list[str]]:
        """The rows that are not blank, by number, each as wide as the header."""
        width, kept = len(header), {}
        for number, row in rows:
            if any(row[width:]):
                raise self.error(name, number, header[-1], "more cells than columns")
            if "".join(row).strip():
                kept[number] = (row + [""] * width)[:width]
        return kept

    def batches(
        self, name: str, required: str, optional: str = ""
    ) -> Iterator[tuple[Sequence[int], list[Sequence[str]]]]:
        """The same as `rows`, but faster: many rows at a time, as columns."""
        if not self.has(name):
            raise ValueError(f"{self.path}: {name} is missing or empty")
        try:
            with ExitStack() as stack:
                text = stack.enter_context(io.TextIOWrapper(self._open(name, stack), "utf-8-sig"))
                reader = csv.reader(
                    chain.from_iterable(self._lines(name, text)), skipinitialspace=True, strict=True
                )
                header = [cell.strip().lower() for cell in next(filter(any, reader), [])]
                if missing := [column for column in required.split() if column not in header]:
                    raise ValueError(
                        f"{self.path}, {name}: no column {missing[0]!r} in the first row, which "
                        "must list the columns with commas between"
                    )
                wanted, number = f"{required} {optional}".split(), reader.line_num + 1
                while batch := list(islice(reader, _BATCH)):
                    numbers: Sequence[int] = range(number, number + len(batch))
                    number += len(batch)
                    if set(map(len, batch)) != {len(header)} or not all(map(itemgetter(0), batch)):
                        kept = self._evened(name, header, zip(numbers, batch, strict=True))
                        numbers, batch = list(kept), list(kept.values())
                    cells = dict(zip(header, zip(*batch, strict=True), strict=False))
                    yield numbers, [cells.get(column, [""] * len(batch)) for column in wanted]
        except UnicodeDecodeError:
            raise ValueError(f"{self.path}, {name}: not UTF-8, which GTFS requires") from None
        except csv.Error as error:
            raise ValueError(f"{self.path}, {name}, row {reader.line_num}: {error}") from None
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise ValueError(f"{self.path}, {name}: cannot be read ({error})") from None
