"""The encoding of a user's text file."""

import math

from charset_normalizer import from_bytes

ENCODINGS = ["utf_8", "utf_16", "cp1252"]  # among all, Norwegian is mistaken for Czech
KNOWN = "text in UTF-8, UTF-16 or Windows-1252"


def encoding_of(content: bytes) -> str | None:
    """The first that fits. By its score, a short UTF-8 table with ≥ may pass for cp1252."""
    matches = from_bytes(content, cp_isolation=ENCODINGS, threshold=math.inf)
    best = min(matches, key=lambda one: ENCODINGS.index(one.encoding), default=None)
    if best is None or "\0" in str(best) or (best.encoding == "cp1252" and best.chaos >= 1):
        return None
    return best.encoding
