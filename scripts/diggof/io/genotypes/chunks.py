"""Chunks of a large genotype file, which separate jobs read and the import then joins.

A job gives up on a chunk that it cannot read without the records before it, or that has a fault. The import reads
such a chunk itself, in its turn. So neither the store nor any message depends on how the file was divided.
"""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from diggof.io import npz
from diggof.io.genotypes.calls import CallWriter, Chunk
from diggof.io.genotypes.people import PloidyOnX
from diggof.io.genotypes.variants import VariantList

_TEXT = ("chrom", "ids", "effect", "other", "status")


class NeedsEarlierRecords(Exception):
    """A chunk that is being read alone can only be read in its turn."""


class NotDivisible(Exception):
    """The file can only be read from its start."""


def save_chunk(path: str | Path, writer: CallWriter, variants: VariantList | None) -> None:
    """Record what a job read, or without `variants` that it gave up."""
    if variants is None:
        npz.save(path)
        return
    columns = {name: pd.array(getattr(variants, name), dtype="str") for name in _TEXT}
    facts = {"tally": writer.tally, "ends": list(variants.ends.items()), "ref_known": variants.ref_known}
    npz.save(
        path,
        variants=pd.DataFrame(columns).assign(pos=np.asarray(variants.pos), info=np.asarray(variants.info)),
        storage=np.frombuffer(writer.storage, np.uint8),
        ploidy=writer.ploidy.state() if writer.ploidy else np.empty((3, 0), np.int32),
        facts=np.frombuffer(json.dumps(facts).encode(), np.uint8),
    )


def unread_chunks(writer: CallWriter | None, variants: VariantList | None = None) -> Iterator[Chunk]:
    """The chunks that a reader must read. Those that jobs have read join `writer` and `variants` in between."""
    for chunk in writer.chunks if writer else [Chunk()]:
        if writer and chunk.saved and npz.names(chunk.saved):
            _join(chunk.saved, writer, variants)
        else:
            yield chunk


def _join(path: Path, writer: CallWriter, variants: VariantList | None) -> None:
    facts = json.loads(npz.load_array(path, "facts").tobytes())
    writer.flush()
    with path.with_suffix(".calls").open("rb") as rows:
        shutil.copyfileobj(rows, writer.file, 1 << 20)
    writer.storage += npz.load_array(path, "storage").tobytes()
    writer.tally.update(facts["tally"])
    if (ploidy := npz.load_array(path, "ploidy")).size:
        writer.ploidy = writer.ploidy or PloidyOnX(ploidy.shape[1])
        writer.ploidy.add_state(ploidy)
    if variants is not None:
        table, first = npz.load_frame(path, "variants"), len(variants)
        variants.info.frombytes(table["info"].to_numpy(np.float32).tobytes())
        variants.extend(*(table[name].tolist() for name in ("chrom", "pos", "ids", "effect", "other", "status")))
        variants.ends |= {first + row: end for row, end in facts["ends"]}
        variants.ref_known &= facts["ref_known"]
