"""Turn the pages of a PDF into what a scanner would make of them."""

import io

import numpy as np
import pypdfium2
from PIL import Image, ImageFilter


def pictures(data: bytes, pages: list[int] | None, dpi: int) -> list[Image.Image]:
    """`pages` count from 1. None is all of them."""
    pdf = pypdfium2.PdfDocument(data)
    return [
        pdf[number - 1].render(dpi / 72, grayscale=True).to_pil().convert("L")
        for number in pages or range(1, len(pdf) + 1)
    ]


def scanned(sheets: list[Image.Image], dpi: int, seed: int = 0, turn: int = 0) -> bytes:
    """Each page is tilted by up to 1.5 degrees, blurred, greyed, speckled and saved as JPEG."""
    chance, made = np.random.default_rng(seed), []
    for sheet in sheets:
        tilted = sheet.rotate(chance.uniform(-1.5, 1.5), Image.Resampling.BICUBIC, fillcolor=255)
        shades = np.asarray(tilted.filter(ImageFilter.GaussianBlur(0.4)), np.float32) * 0.88 + 15
        shades += 8 * chance.standard_normal(shades.shape, np.float32)
        shades[chance.random(shades.shape, np.float32) < 1e-4] = 40
        made.append(Image.fromarray(shades.clip(0, 255).astype(np.uint8)).rotate(turn, expand=True))
    made[0].save(
        file := io.BytesIO(),
        "PDF",
        save_all=True,
        append_images=made[1:],
        resolution=dpi,
        quality=70,
    )
    return file.getvalue()
