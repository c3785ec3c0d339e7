"""Read strips of print with the model that RapidOCR ships.

RapidOCR's own front end may download files, and gives neither each letter's place nor a way to keep
to our alphabet. So only its model is used.
"""

import os
import string
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import cv2
import numpy as np

from pipelines.ingest.statement.recognition.picture import Image

_MODEL = "PP-OCRv6_rec_small.onnx"
# The model takes strips of this height, and answers once for each step along them.
_HEIGHT, _STEP = 48, 8
_ALPHABET = set(string.ascii_letters + string.digits + string.punctuation + "–—§¶’")
_BATCH_WIDTH = 2400


@dataclass(frozen=True)
class Letter:
    """`at` is in pixels from the strip's left edge, and `certainty` is from 0 to 1."""

    text: str
    at: float
    certainty: float


@cache
def _model() -> tuple[Any, list[int], list[str]]:
    """The session, and the classes that we accept with their letters. The first is "no letter"."""
    # ONNX Runtime reports to its maker unless this is set before it is imported.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 3
    # Waiting threads would otherwise take the cores from the other files that are being read.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    session = onnxruntime.InferenceSession(
        (files("rapidocr") / "models" / _MODEL).read_bytes(), options, ["CPUExecutionProvider"]
    )
    known = ["", *session.get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    classes = [index for index, text in enumerate(known) if text in ("", " ") or text in _ALPHABET]
    return session, classes, [known[index] for index in classes]


def _letters(chances: Image, alphabet: list[str], pixels_a_step: float) -> list[Letter]:
    """A letter lasts for one step or more, so a repeat counts only after a step without one."""
    best, letters = chances.argmax(axis=1), []
    for steps in np.split(np.arange(len(best)), np.flatnonzero(np.diff(best)) + 1):
        if chosen := int(best[steps[0]]):
            at = (steps.mean() + 0.5) * pixels_a_step
            letters.append(Letter(alphabet[chosen], float(at), float(chances[steps, chosen].max())))
    return letters


def read_strips(strips: Sequence[Image], stretch: float = 1.0) -> list[list[Letter]]:
    """Each strip is one line of dark print on white. `stretch` widens it first."""
    session, classes, alphabet = _model()
    widths = [
        max(round(stretch * strip.shape[1] * _HEIGHT / strip.shape[0]), 16) for strip in strips
    ]
    waiting = sorted(range(len(strips)), key=widths.__getitem__)
    found: list[list[Letter]] = [[] for _ in strips]
    while waiting:
        width = -(-widths[waiting[-1]] // _STEP) * _STEP
        batch = [waiting.pop() for _ in range(min(max(_BATCH_WIDTH // width, 1), len(waiting)))]
        given = np.zeros((len(batch), 3, _HEIGHT, width), np.float32)
        for row, index in enumerate(batch):
            sized = cv2.resize(
                strips[index], (widths[index], _HEIGHT), interpolation=cv2.INTER_CUBIC
            )
            given[row, :, :, : widths[index]] = sized / 127.5 - 1
        (answers,) = session.run(None, {session.get_inputs()[0].name: given})
        for chances, index in zip(answers[:, :, classes], batch, strict=True):
            found[index] = _letters(
                chances, alphabet, _STEP * strips[index].shape[1] / widths[index]
            )
    return found
