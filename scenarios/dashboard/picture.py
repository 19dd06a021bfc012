"""A Matplotlib canvas as an image for the page."""

import base64
from io import BytesIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

WIDTH_IN = 5.2  # its lettering can still be read when it is shrunk to a phone's width


def image_of(canvas: FigureCanvasAgg) -> Image.Image:
    """Return a copy of what a canvas holds."""
    return Image.fromarray(np.array(canvas.buffer_rgba()))


def source_of(image: Image.Image) -> str:
    """Return an image as the ``src`` of an HTML element. A PNG would take much longer to make."""
    jpeg = BytesIO()
    image.convert("RGB").save(jpeg, "JPEG", quality=93, subsampling=0)
    return "data:image/jpeg;base64," + base64.b64encode(jpeg.getvalue()).decode()
