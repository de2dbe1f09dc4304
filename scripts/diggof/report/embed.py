"""Pictures and gene tables in a form small enough to travel inside the page."""

import base64
import gzip
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image

from diggof.report.figures import style
from diggof.report.genes import GeneResults

_COMMON = {
    "gene": "Gene",
    "gene_id": "Gene ID",
    "mask": "Mask",
    "chrom": "Chromosome",
    "start": "Start",
    "end": "End",
    "n_variants": "Variants",
    "n_tested": "Markers tested",
    "share_matched": "Share of variants in the panel",
    "top_variant": "Top variant",
    "locus": "Locus",
    "diggof_member": "Winning digGOF member",
    "status": "Status",
    "note": "Note",
}


@dataclass(frozen=True)
class Picture:
    """A data URL, and the size of its image in pixels."""

    url: str
    width: int
    height: int


def whole_picture(png: str | Path) -> Picture:
    with Image.open(png) as file:
        return _picture(file)


def panel_pictures(png: str | Path) -> list[Picture]:
    """The panels of a `style.panel_figure` without its heading, which a narrow screen can then stack."""
    with Image.open(png) as file:
        heading, side = (round(inches * file.info["dpi"][0]) for inches in (style.TITLE_HEIGHT, style.PANEL))
        cells = [
            file.crop((left, top, left + side, top + side))
            for top in range(heading, file.height - side // 2, side)
            for left in range(0, file.width - side // 2, side)
        ]
    return [_picture(cell) for cell in cells if np.asarray(cell).min() < 255]


def pack_genes(results: GeneResults, most: int) -> str:
    """The `most` best genes, for genes.js."""
    table, lead = results.table, f"mlog10p_{results.lead}"
    if len(table) > most:
        table = table.loc[table[lead].fillna(-1).nlargest(most).index.sort_values()]
    columns = {name: json_cells(table[name], 3) for name in _COMMON if name in table}
    tests = []
    for test in results.lead_first:
        for method, suffix in results.suffixes(test).items():
            tests.append({"label": style.label(test), "method": style.label(method), "suffix": suffix})
            columns[f"p_{suffix}"] = json_cells(table[f"mlog10p_{suffix}"], 3)
            if f"q_{suffix}" in table:
                columns[f"q_{suffix}"] = json_cells(-np.log10(table[f"q_{suffix}"].clip(lower=1e-301)), 3)
                columns[f"rel_se_{suffix}"] = json_cells(table[f"rel_se_{suffix}"], 2)
    columns["significant"] = (table[lead] > results.threshold_height).astype(int).tolist()
    labels = {name: label for name, label in _COMMON.items() if name in table}
    return pack({"columns": columns, "labels": labels, "tests": tests})


def pack(data: object) -> str:
    """Gzipped JSON in base64, which the page's script unpacks."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=4, mtime=0)).decode()


def json_cells(values: pd.Series, decimals: int) -> list[Any]:
    """Rounded, and with None for a missing number."""
    if values.dtype.kind == "f":
        return values.round(decimals).astype(object).where(np.isfinite(values), None).tolist()
    return values.tolist()


def _picture(image: Image.Image) -> Picture:
    """Through a palette, which takes a third of the room."""
    palette = image.convert("RGB").quantize(255, Image.Quantize.FASTOCTREE)
    # The octree averages near-white with white, which would tint the background.
    levels = np.reshape(palette.getpalette() or [], (-1, 3))
    levels[levels.min(axis=1) >= 250] = 255
    palette.putpalette(levels.ravel().tolist())
    buffer = io.BytesIO()
    palette.save(buffer, "png")
    return Picture("data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode(), *image.size)
