"""Puts arrays and sunpy maps where the product can read them."""

from __future__ import annotations

import hashlib
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from ._bridge import MbptrackError

_KEPT = "python-inputs"


class Workspace:
    """The output folder, temporary unless one is named, and the inputs that had to be written for it.

    Those stay in it, since completeness, view and report read the frames again.
    """

    def __init__(self, out: str | os.PathLike[str] | None) -> None:
        self.out = Path(tempfile.mkdtemp(prefix="mbptrack-") if out is None else out).absolute()
        if out is None:
            weakref.finalize(self, shutil.rmtree, self.out, ignore_errors=True)
        self._folder = self.out / _KEPT
        self._earlier = set(self._folder.glob("sha-*"))
        self._used: set[Path] = set()

    def __enter__(self) -> Workspace:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # An interrupted run may be resumed. A refused one must leave the earlier results their inputs.
        spare = self._earlier - self._used if kind is None else self._used - self._earlier
        for folder in spare if kind is not KeyboardInterrupt else ():
            shutil.rmtree(folder, ignore_errors=True)
        if self._folder.is_dir() and not any(self._folder.iterdir()):
            self._folder.rmdir()

    def store(self, write: Callable[[Path], object]) -> list[str]:
        """Names the files by their content, so that the same input is the same files to a resumed run."""
        self._folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self._folder) as temporary:
            draft = Path(temporary, "draft")
            draft.mkdir()
            write(draft)
            digest = hashlib.sha1()
            for path in sorted(draft.iterdir()):
                with path.open("rb") as file:
                    while chunk := file.read(1 << 20):
                        digest.update(chunk)
            folder = self._folder / f"sha-{digest.hexdigest()[:16]}"
            if not folder.exists():
                draft.rename(folder)
        self._used.add(folder)
        return [str(path) for path in sorted(folder.iterdir())]

    def paths_of(self, inputs: Any) -> list[str]:
        parts = list(inputs) if isinstance(inputs, (list, tuple)) else getattr(inputs, "maps", [inputs])
        if len(parts) == 0:
            raise MbptrackError("No frames were given. Pass paths, arrays or sunpy maps.")
        if all(isinstance(part, (str, os.PathLike)) for part in parts):
            return [os.path.expanduser(part) for part in parts]
        if all(hasattr(part, "fits_header") for part in parts):
            return self.store(lambda folder: _write_maps(folder, parts))
        whole = _whole_file(inputs)
        planes = parts[0] if len(parts) == 1 and len(getattr(parts[0], "shape", ())) == 3 else parts
        return [whole] if whole else self.store(lambda folder: write_planes(folder / "cube.npy", planes, len(planes)))


def _whole_file(array: Any) -> str | None:
    """The .npy file that an array maps as it is stored. A slice of it, or one changed in memory, is not that."""
    if not isinstance(array, np.memmap) or array.mode == "c" or not str(array.filename).endswith(".npy"):
        return None
    try:
        stored = np.load(str(array.filename), mmap_mode="r")
    except (OSError, ValueError):
        return None
    if any(getattr(array, name) != getattr(stored, name) for name in ("shape", "strides", "dtype", "offset")):
        return None
    array.flush()
    return str(array.filename)


def _pixels(plane: Any, mask: Any = None) -> NDArray[np.float32]:
    values: Any = np.ma.MaskedArray(getattr(plane, "value", plane))  # type: ignore[no-untyped-call]
    if values.ndim != 2 or values.dtype.kind not in "buif":
        raise MbptrackError(
            f"A frame has the shape {values.shape} and the type {values.dtype}. Give real numbers of shape (y, x) "
            "or (time, y, x), paths, or sunpy maps."
        )
    pixels: NDArray[np.float32] = values.astype("<f4").filled(np.nan)
    if mask is not None:
        pixels[mask] = np.nan
    return pixels


def write_planes(path: Path, planes: Iterable[Any], count: int) -> None:
    """One plane at a time, so that no second copy of the cube is ever in memory."""
    shape = None
    with path.open("wb") as file:
        for index, plane in enumerate(planes):
            pixels = _pixels(plane)
            if shape is None:
                shape = pixels.shape
                header = {"descr": "<f4", "fortran_order": False, "shape": (count, *shape)}
                np.lib.format.write_array_header_1_0(file, header)  # type: ignore[no-untyped-call]
            if pixels.shape != shape:
                raise MbptrackError(f"Frame {index} has the shape {pixels.shape}, not {shape}. Crop them alike.")
            file.write(pixels.tobytes())


def _write_maps(folder: Path, maps: list[Any]) -> None:
    from astropy.io import fits

    for index, one in enumerate(maps):
        header = one.fits_header
        for stale in ("BSCALE", "BZERO", "BLANK", "CHECKSUM", "DATASUM"):
            header.remove(stale, ignore_missing=True)
        fits.writeto(folder / f"map_{index:06}.fits", _pixels(one.data, one.mask), header, output_verify="silentfix")
