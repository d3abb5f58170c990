"""A finished figure as files, with the same bytes each time."""

import hashlib
import io
import logging
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gqlib.exhibits.requests import REQUEST, Request

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EARLIER = "GQLIB_EARLIER_FIGURES"  # the variable by which `make` tells a kernel of figures/<paper>


def fingerprint(data: bytes, drawing: bytes) -> str:
    """Identifies a figure by its CSV and SVG files."""
    return hashlib.sha256(data + drawing).hexdigest()[:16]


def _saved(figure: "Figure", format: str, **options: Any) -> bytes:
    figure.savefig(out := io.BytesIO(), format=format, **options)
    return out.getvalue()


def _eps(figure: "Figure") -> bytes:
    # PostScript has no transparency, and matplotlib says so even of a legend's hidden frame.
    logging.getLogger("matplotlib.backends.backend_ps").setLevel(logging.ERROR)
    return re.sub(rb"%%CreationDate: .*\n", b"", _saved(figure, "eps", transparent=False))


def _raster(figure: "Figure", format: str, dpi: float, mark: str) -> bytes:
    """With no alpha channel, which many journals refuse."""
    from PIL import Image, PngImagePlugin

    drawn = _saved(figure, "png", dpi=dpi, transparent=False, pil_kwargs={"compress_level": 0})
    with PngImagePlugin.PngImageFile(io.BytesIO(drawn)) as translucent:
        image = Image.new("RGB", translucent.size, "white")
        image.paste(translucent, mask=translucent)
    out = io.BytesIO()
    if format == "png":
        notes = PngImagePlugin.PngInfo()
        notes.add_text("Comment", mark)
        image.save(out, "png", dpi=(dpi, dpi), pnginfo=notes)
    else:
        image.save(out, "tiff", dpi=(dpi, dpi), compression="tiff_lzw", description=mark)
    return out.getvalue()


def _drawn_earlier(name: str, mark: str) -> bytes | None:
    """The earlier file, if it draws the same. Drawing is slow, and its bytes differ by machine."""
    if folder := os.environ.get(EARLIER):
        path = Path(folder, name)
        if path.is_file() and mark.encode() in (contents := path.read_bytes()):
            return contents
    return None


def files(id: str, figure: "Figure", data: bytes) -> dict[str, bytes]:
    """The figure's files by their ending. The CSV `data` and the SVG are always among them."""
    import matplotlib as mpl

    request = REQUEST.get() or Request()
    preferred = {"tif": "tiff"}.get(mpl.rcParams["savefig.format"], mpl.rcParams["savefig.format"])
    dpi = request.dpi or mpl.rcParams["savefig.dpi"]
    written = {"csv": data, "svg": _saved(figure, "svg", metadata={"Date": None})}
    # Compressed formats may differ between machines, so they carry the drawing's fingerprint.
    mark = fingerprint(data, written["svg"])
    for format in dict.fromkeys(request.formats or ("pdf", "png", preferred)):
        if earlier := _drawn_earlier(f"{id}.{format}", mark):
            written[format] = earlier
        elif format == "pdf":
            written["pdf"] = _saved(
                figure, "pdf", metadata={"CreationDate": None, "Keywords": mark}
            )
        elif format == "eps":
            written["eps"] = _eps(figure)
        elif format != "svg":
            written[format] = _raster(figure, format, dpi, mark)
    return written
