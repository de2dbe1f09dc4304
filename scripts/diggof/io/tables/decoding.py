"""From a file's bytes to its text, whatever its compression, encoding and line ends."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import re
import unicodedata
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO, Any

from diggof.errors import InputError

log = logging.getLogger(__name__)

LONGEST_LINE = 32_000_000  # characters: a set of a million variants, or a table of a million columns
LONGEST_VCF_LINE = 256_000_000  # 2,000,000 people with every field that a caller writes

_BLOCK_SIZE = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"\x6c\x1b": "a PLINK genotype file",
    b"BCF\x02": "a BCF file",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file",
    b"PAR1\x15": "a Parquet file",
    b"%PDF": "a PDF file",
    b"{\\rtf": "a rich text file",
}
_CONTROL_BYTES = re.compile(rb"[\x01-\x08\x0e-\x19]")
_INVISIBLE = re.compile("[\0\x1a\ufeff\u200b]")
_UNDECODED = re.compile("[\udc80-\udcff]+")
# Western words have at most three accented letters in a row, and Windows-1252 leaves five bytes unused.
_NOT_WESTERN = re.compile("[\udc81\udc8d\udc8f\udc90\udc9d]|[\udc80-\udcff][^\0-\x7f]{3}")


@contextmanager
def open_text(path: str | Path, *, longest: int = LONGEST_LINE) -> Iterator[Iterator[str]]:
    """The file's lines, without their ends, read as they are asked for."""
    with closing(read_blocks(path, longest=longest)) as blocks:
        yield (line for block in blocks for line in block[:-1].split("\n"))


def read_blocks(path: str | Path, *, quiet: bool = False, longest: int = LONGEST_LINE) -> Generator[str, None, None]:
    """The file's text in blocks of whole lines, each ending in "\\n". A workbook comes tab-separated.

    The content tells the format, not the name. `quiet` is for a first look at a file that will be read again.
    """
    path = Path(path)
    try:
        with path.open("rb") as file:
            magic = file.read(10)
        if magic.startswith(b"PK\x03\x04"):
            from diggof.io.tables.xlsx import sheet_text

            yield from sheet_text(path)
        else:
            yield from _decode(path, magic, quiet, longest)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except (IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path} cannot be read: {str(error.strerror).lower()}.") from None
    except (EOFError, OSError, UnicodeError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path.name} is cut off or damaged ({error}). Copy or save it again.") from None


def line_too_long(path: Path, line: int, longest: int) -> InputError:
    return InputError(
        f"{path.name} line {line} is longer than the limit of {longest:,} characters. "
        "Check that it is the right file, and that it has not lost its line ends."
    )


def _decode(path: Path, magic: bytes, quiet: bool, longest: int) -> Iterator[str]:
    with _unpack(path, magic) as file:
        encoding = _encoding(path, file.read(4096))
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    line = 1
    with io.TextIOWrapper(_unpack(path, magic), encoding, errors) as text:
        while block := text.read(_BLOCK_SIZE):
            room = longest - (len(block) - 1 - block.rfind("\n"))
            rest = text.readline(room + 1)
            if len(rest) > room and not rest.endswith("\n"):
                raise line_too_long(path, line + block.count("\n"), longest)
            block += rest
            if not block.isascii() and _UNDECODED.search(block):
                block, quiet = _as_windows_1252(block, path, line, quiet), True
            if not block.isascii() or "\0" in block or "\x1a" in block:
                block = unicodedata.normalize("NFC", _INVISIBLE.sub("", block))
            yield block if block.endswith("\n") else block + "\n"
            line += block.count("\n")


def _unpack(path: Path, magic: bytes) -> Any:
    if magic.startswith(b"\x1f\x8b"):
        return gzip.open(path)
    if magic.startswith(b"\x28\xb5\x2f\xfd"):
        return io.BufferedReader(_ZstdReader(path.open("rb")))
    if magic.startswith(b"BZh") and magic[4:] == b"1AY&SY":
        return bz2.open(path)
    if magic.startswith(b"\xfd7zXZ"):
        return lzma.open(path)
    return path.open("rb")


class _ZstdReader(io.RawIOBase):
    """Unlike zstandard's own reader, this one fails on a file that is cut off."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._pieces = self._decompress()
        self._piece = memoryview(b"")

    def _decompress(self) -> Iterator[bytes]:
        import zstandard

        frame = None
        while packed := self._file.read(1 << 12):  # little, as it may unpack to 30,000 times as much
            while packed:
                if frame is None or frame.eof:
                    frame = zstandard.ZstdDecompressor().decompressobj()
                try:
                    if piece := frame.decompress(packed):
                        yield piece
                except zstandard.ZstdError as error:
                    raise OSError(error) from None
                packed = frame.unused_data if frame.eof else b""
        if frame is not None and not frame.eof:
            raise EOFError("the compressed data end early")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._piece = self._piece or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(self._piece))
        buffer[:size], self._piece = self._piece[:size], self._piece[size:]
        return size

    def close(self) -> None:
        self._file.close()
        super().close()


def _encoding(path: Path, start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    kind = next((kind for magic, kind in _NOT_TEXT.items() if start.startswith(magic)), None)
    if kind is None and len(_CONTROL_BYTES.findall(start)) > len(start) / 50:
        kind = "a binary file"
    if kind:
        raise InputError(f"{path.name} is {kind}, not a table. Give a text file or an .xlsx workbook.")
    for first, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[first::2].count(0) > len(start) / 4 and start[1 - first :: 2].count(0) < len(start) / 16:
            return encoding
    return "utf-8"


def _as_windows_1252(block: str, path: Path, first_line: int, quiet: bool) -> str:
    """Read the bytes that are not UTF-8 as Windows-1252, unless they look like another code page."""
    foreign = _NOT_WESTERN.search(block)
    first = foreign or _UNDECODED.search(block)
    assert first is not None
    before = block[: first.start()]
    line = first_line + before.count("\n")
    if foreign:
        raise InputError(
            f"{path.name} line {line}: the text is neither UTF-8 nor Windows-1252. "
            'Save the file with the encoding UTF-8 ("CSV UTF-8" in Excel).'
        )
    block = _UNDECODED.sub(lambda run: run[0].encode("utf-8", "surrogateescape").decode("cp1252"), block)
    if not quiet:
        word = re.split(r'[\s,;"]', before[-20:])[-1] + re.split(r'[\s,;"]', block[len(before) :][:20])[0]
        log.warning(
            f'{path.name} is not UTF-8, so it was read as Windows-1252: line {line} holds "{word}". '
            "If that is wrong, save the file with the encoding UTF-8."
        )
    return block
