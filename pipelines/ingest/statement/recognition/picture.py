"""Where the print is in a picture of a page: set straight, cleared of rules, and cut into phrases.

A phrase is a caption or an amount. Leaders, the dots between them, are left out.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import cv2
import numpy as np

Image = np.ndarray[Any, Any]
# Every page is drawn this wide, which is 300 dpi on US paper. The sizes below are in such pixels.
WIDTH = 2550
_SMALLEST_LETTER, _LARGEST_LETTER = 9, 110
_RULE_ACROSS, _RULE_DOWN = 61, 75
_LONGEST_WORD = 260
_MOST_TILT = 5.0


@dataclass(frozen=True)
class Phrase:
    """`size` is the height of its capitals and digits."""

    left: int
    right: int
    baseline: float
    size: float


def _ink(picture: Image) -> Image:
    return (picture < 170).astype(np.uint8)


def _on_white(picture: Image) -> Image:
    """Even out grey paper, shaded rows and faint print."""
    small = cv2.resize(picture, None, fx=1 / 8, fy=1 / 8, interpolation=cv2.INTER_AREA)
    paper = cv2.blur(cv2.dilate(small, np.ones((5, 5), np.uint8)), (5, 5))
    paper = cv2.resize(np.maximum(paper, 96), picture.shape[::-1])
    even = cv2.divide(cv2.GaussianBlur(picture, (3, 3), 0), paper, scale=255)
    marks = even[::3, ::3][even[::3, ::3] < 200]
    darkest = min(float(np.percentile(marks, 10)), 130) if marks.size else 0
    levels = np.clip((np.arange(256) - darkest) * 255 / (245 - darkest), 0, 255)
    return cv2.LUT(even, levels.astype(np.uint8))


def _marks(ink: Image) -> tuple[Image, Image]:
    """Each patch of ink as left, top, width, height and area, and which of them may be letters."""
    boxes = cv2.connectedComponentsWithStats(ink, connectivity=8)[2][1:]
    height = boxes[:, 3]
    return boxes, (height >= _SMALLEST_LETTER) & (height <= _LARGEST_LETTER) & (boxes[:, 4] >= 20)


def _sharpness(across: Image, down: Image, angle: float) -> float:
    """How well these points fall into rows that slope by so many degrees."""
    heights = down - across * np.tan(np.radians(angle))
    counts = np.bincount((heights - heights.min()).astype(int))
    return float((np.convolve(counts, [1, 2, 3, 2, 1]) ** 2).sum())


def _tilt(across: Image, down: Image) -> float:
    sharpness = partial(_sharpness, across, down)
    rough = max(np.arange(-_MOST_TILT, _MOST_TILT, 0.1), key=sharpness)
    return float(max(np.arange(rough - 0.1, rough + 0.1, 0.01), key=sharpness))


def _stripes(across: Image, down: Image) -> float:
    """How sharply the ink comes and goes down the page, at the tilt where that is most."""

    def contrast(angle: float) -> float:
        heights = down - across * np.tan(np.radians(angle))
        ink = np.convolve(np.bincount((heights - heights.min()).astype(int)), np.ones(6))
        return float(((ink[5:] - ink[:-5]) ** 2).sum() / (ink**2).sum())

    return max(map(contrast, np.arange(-_MOST_TILT, _MOST_TILT, 0.25)))


def _is_on_its_side(ink: Image) -> bool:
    """Lines of print make stripes. Rules and specks are left out, and half the size is enough."""
    _, numbers, boxes, _ = cv2.connectedComponentsWithStats(ink, connectivity=8)
    sides = boxes[:, 2:4]
    is_print = (boxes[:, 4] >= 30) & (sides.min(axis=1) >= 7) & (sides.max(axis=1) <= _LONGEST_WORD)
    is_print[0] = False
    down, across = np.nonzero(is_print[numbers[::2, ::2]])
    return len(down) > 100 and _stripes(down, across) > _stripes(across, down)


def straightened(picture: Image) -> Image:
    """With its lines level, and the right way up."""
    picture = _on_white(picture)
    if _is_on_its_side(_ink(picture)):
        picture = cv2.rotate(picture, cv2.ROTATE_90_CLOCKWISE)
    boxes, is_letter = _marks(_ink(picture))
    if is_letter.sum() < 20:
        return picture
    left, top, width, height = boxes[is_letter, :4].T
    middle = left + width / 2
    angle = _tilt(middle, top + height)
    # Letters differ in height more than in depth, so their feet line up better than their heads.
    if _sharpness(middle, top, angle) > _sharpness(middle, top + height, angle):
        picture = cv2.rotate(picture, cv2.ROTATE_180)
    if abs(angle) < 0.03:
        return picture
    rows, columns = picture.shape
    turn = cv2.getRotationMatrix2D((columns / 2, rows / 2), angle, 1)
    return cv2.warpAffine(picture, turn, (columns, rows), borderValue=(255,))


def without_rules(picture: Image) -> Image:
    ink = (picture < 200).astype(np.uint8)

    def opened(ink: Image, height: int, width: int) -> Image:
        return cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((height, width), np.uint8))

    across = opened(ink, 1, _RULE_ACROSS)
    for left, top, width, height, _ in _marks(across)[0].tolist():
        # In a blurred scan the feet or heads of a word run together. The rest of the word is right beside them.
        beside = (
            slice(max(top - 6, 0), max(top - 1, 1)),
            slice(top + height - 1, top + height + 6),
        )
        if (
            width < _LONGEST_WORD
            and max(ink[rows, left : left + width].mean() for rows in beside) > 0.45
        ):
            across[top : top + height, left : left + width] = 0
    rules = cv2.dilate(cv2.max(across, opened(ink, _RULE_DOWN, 1)), np.ones((3, 3), np.uint8))
    return cv2.max(picture, rules * 255)


def _phrase(marks: Image, letters: Image) -> Phrase:
    left, right = marks[:, 0].min(), (marks[:, 0] + marks[:, 2]).max()
    baseline = float(np.median(letters[:, 1] + letters[:, 3]))
    size = max(float(np.percentile(baseline - letters[:, 1], 85)), _SMALLEST_LETTER)
    return Phrase(int(left), int(right), baseline, size)


def phrases(picture: Image) -> list[Phrase]:
    """Letters and dashes join where the bands through their middles come within a wide space of each other."""
    boxes, is_letter = _marks(_ink(picture))
    if not is_letter.any():
        return []
    usual = float(np.percentile(boxes[is_letter, 3], 75))
    widths, heights = boxes[:, 2], boxes[:, 3]
    is_dash = (
        (heights < _SMALLEST_LETTER)
        & (widths >= 1.6 * heights)
        & (widths >= 6)
        & (widths < 1.5 * usual)
    )
    marks = boxes[is_letter | is_dash]
    bands = np.zeros((picture.shape[0], picture.shape[1] // 2 + 1), np.uint8)
    for left, top, width, height, _ in marks.tolist():
        reach, half = round(0.5 * max(height, usual)), min(height, usual) / 4
        middle = top + height // 2
        rows = slice(round(middle - half), round(middle + half) + 1)
        bands[rows, max(left - reach, 0) // 2 : (left + width + reach) // 2 + 1] = 1
    joined = cv2.connectedComponents(bands, connectivity=4)[1]
    numbers = joined[marks[:, 1] + marks[:, 3] // 2, marks[:, 0] // 2]
    order = np.argsort(numbers, kind="stable")
    found = []
    for group in np.split(marks[order], np.flatnonzero(np.diff(numbers[order])) + 1):
        letters = group[group[:, 3] >= _SMALLEST_LETTER]
        # What is left of a rule, or a speck, stands alone and is thin or small.
        if len(letters) > 1 or (
            len(letters) and letters[0, 3] >= 0.65 * usual and letters[0, 2] >= 4
        ):
            found.append(_phrase(group, letters))
    return found


def in_rows(found: list[Phrase]) -> list[list[Phrase]]:
    rows: list[list[Phrase]] = []
    for phrase in sorted(found, key=lambda one: one.baseline):
        if rows and phrase.baseline - rows[-1][0].baseline <= 0.6 * max(
            phrase.size, rows[-1][0].size
        ):
            rows[-1].append(phrase)
        else:
            rows.append([phrase])
    return [sorted(row, key=lambda one: one.left) for row in rows]


def strip_of(picture: Image, phrase: Phrase, beside: float, above: float) -> tuple[int, Image]:
    """The phrase with margins, given in its own size, and where the strip starts."""
    left = max(round(phrase.left - beside * phrase.size), 0)
    top = max(round(phrase.baseline - (1 + above) * phrase.size), 0)
    bottom = round(phrase.baseline + (0.1 + above) * phrase.size)
    return left, picture[top : bottom + 1, left : round(phrase.right + beside * phrase.size)]
