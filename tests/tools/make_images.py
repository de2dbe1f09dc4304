"""Redraw the manual's pictures of the example: python tests/tools/make_images.py RESULTS. It needs Chromium."""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

IMAGES = Path(__file__).parents[2] / "docs" / "images"
PLOTS = {"manhattan": "disease/manhattan.png", "qq": "disease/qq.png", "gene": "figures/disease.*.C21orf7.png"}
WIDTH = 1400


def save(source, name):
    """Shrink a picture, and keep it in 256 colours."""
    image = Image.open(source).convert("RGB")
    image.thumbnail((WIDTH, WIDTH), Image.Resampling.LANCZOS)
    image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        IMAGES / f"{name}.png", optimize=True
    )


def main(results):
    for name, pattern in PLOTS.items():
        (plot,) = results.glob(pattern)
        save(plot, name)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--no-sandbox"])
        page = browser.new_page(viewport={"width": 1150, "height": 760})
        page.goto((results / "report.html").as_uri())
        save(io.BytesIO(page.screenshot()), "report")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
