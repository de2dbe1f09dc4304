"""The lines of a text VCF, or of one chunk of it, with no need of an index."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from diggof.io.genotypes.calls import Chunk
from diggof.io.genotypes.chunks import NotDivisible
from diggof.io.genotypes.filesets import cut_off
from diggof.io.genotypes.vcf_header import is_gzip
from diggof.io.tables.decoding import open_text

_BUFFER_BYTES = 1 << 20
# A bgzip block starts with these 16 bytes and its own size less one, and ends with the size of its text.
_BLOCK = re.compile(rb"\x1f\x8b\x08\x04.{6}\x06\x00BC\x02\x00(..)", re.DOTALL)
_HEADER_BYTES, _MOST_BLOCK_BYTES = 18, 1 << 16


def read_lines(path: Path, chunk: Chunk) -> Iterator[bytes]:
    """Lines with their ends. Decoding text would take longer than all the rest, so only odd files get it."""
    from isal import igzip, isal_zlib

    try:
        with igzip.open(path) if is_gzip(path) else path.open("rb", _BUFFER_BYTES) as file:
            first = file.readline(_BUFFER_BYTES)
            if first.startswith(b"#") and b"\r" not in first[:-2] and b"\0" not in first:
                if chunk.total > 1:
                    yield from _chunk_lines(path, chunk)
                else:
                    yield first
                    yield from file
                return
    except (EOFError, igzip.BadGzipFile, isal_zlib.error) as error:  # type: ignore[misc]  # a fault in its stubs
        raise cut_off(path, str(error).lower()) from None
    if chunk.total > 1:
        raise NotDivisible
    with open_text(path) as lines:
        yield from (f"{line}\n".encode() for line in lines)


def _chunk_lines(path: Path, chunk: Chunk) -> Iterator[bytes]:
    """A line belongs to the chunk that holds the end of the line before it."""
    from isal import igzip

    with path.open("rb", _BUFFER_BYTES) as file:
        start, end = chunk.span(path.stat().st_size)
        left = end - start
        if packed := is_gzip(path):
            start, end = _next_block(file, start) if chunk.number else 0, _next_block(file, end)
            left = _text_bytes(file, start, end)
        file.seek(start)
        text = igzip.open(file) if packed else file
        if chunk.number:
            left -= len(text.readline())
        while left >= 0 and (line := text.readline()):
            left -= len(line)
            yield line


def _next_block(file: BinaryIO, offset: int) -> int:
    """Where the first block at or after `offset` seems to start. `_text_bytes` proves it."""
    window = os.pread(file.fileno(), _MOST_BLOCK_BYTES + _HEADER_BYTES, offset)
    return offset + (found.start() if (found := _BLOCK.search(window)) else len(window))


def _text_bytes(file: BinaryIO, offset: int, end: int) -> int:
    total = 0
    while offset < end and (found := _BLOCK.match(os.pread(file.fileno(), _HEADER_BYTES, offset))):
        offset += int.from_bytes(found[1], "little") + 1
        total += int.from_bytes(os.pread(file.fileno(), 4, offset - 4), "little")
    if offset != end:
        raise NotDivisible
    return total
