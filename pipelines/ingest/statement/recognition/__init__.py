"""Text recognition, for pages that have no usable text. Its libraries load only when a page needs them."""

from importlib.util import find_spec

INSTALL = 'Install text recognition with pip install "dtabridge[ocr]", or ".[ocr]" in a clone'


def is_installed() -> bool:
    return all(find_spec(name) for name in ("rapidocr", "onnxruntime", "cv2"))
