"""Arrays as text that a page can hold. ``unpack`` in ``assets/run.js`` reads them."""

import base64
import zlib
from typing import Any

import numpy as np


def pack(values: Any, exact: bool = False) -> dict[str, Any]:
    """Return an array as 32-bit floats, zipped.

    Unless ``exact``, each loses its last byte, which leaves it right to one part in 65,000.
    """
    bits = np.array(values, "<f4").ravel().view("<u4")
    kept = 4 if exact else 3
    if not exact:
        bits += 0x80  # so that dropping the byte rounds
    # Bytes of one rank are alike, and zip far better together.
    planes = bits.view(np.uint8).reshape(-1, 4).T[-kept:].tobytes()
    return {"packed": base64.b64encode(zlib.compress(planes, 1)).decode(), "bytes": kept}
