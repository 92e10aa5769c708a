"""Writes the seeds named ramp* and stack*, which the tests in tests/data also read.

A ramp is a picture of 2 rows, 0 51 102 and 153 204 255. A stack is two pictures: that, and that
upside down. Needs h5py, Pillow, SciPy and tifffile.
"""

import gzip
import struct
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import tifffile
from PIL import Image

HERE = Path(__file__).parent
RAMP = (51 * np.arange(6, dtype=np.uint8)).reshape(2, 3)
RGB = np.dstack([RAMP] * 3)
STACK = np.stack([RAMP, RAMP[::-1]])
MATLAB_STACK = STACK.transpose(1, 2, 0)


def write_pictures(folder):
    grey = Image.fromarray(RAMP)
    grey.save(folder / "ramp.png")
    grey.convert("RGBA").save(folder / "ramp-rgba.png")
    grey.convert("RGB").quantize(6).save(folder / "ramp-palette.png", transparency=0)
    Image.fromarray(RAMP * np.uint16(257)).save(folder / "ramp-16.png")

    grey.save(folder / "ramp.jpg", quality=100, optimize=True)
    grey.convert("CMYK").save(folder / "ramp-cmyk.jpg", quality=100, optimize=True)
    exif = Image.Exif()
    exif[0x0112] = 6
    turned = Image.fromarray(np.rot90(RGB))
    turned.save(folder / "ramp-turned.jpg", quality=100, progressive=True, exif=exif)

    grey.save(folder / "ramp-lzw.tif", compression="tiff_lzw")
    grey.convert("RGB").quantize(6).save(folder / "ramp-palette.tif")
    for name, pixels, options in [
        ("ramp-float", RAMP / np.float32(255), {"byteorder": ">"}),
        ("ramp-tiles", RAMP * np.uint16(257), {"tile": (16, 16), "compression": "zlib"}),
        ("ramp-planes", RGB.transpose(2, 0, 1), {"planarconfig": "separate", "photometric": "rgb"}),
        ("ramp-negative", 255 - RAMP, {"photometric": "miniswhite"}),
        ("stack", STACK, {"photometric": "minisblack", "bigtiff": True}),
    ]:
        tifffile.imwrite(folder / f"{name}.tif", pixels, metadata=None, **options)


def write_arrays(folder):
    (folder / "ramp-text.pgm").write_text("P2\n# six values\n3 2\n5\n0 1 2\n3 4 5")
    (folder / "ramp.ppm").write_bytes(b"P6 3 2 255\n" + RGB.tobytes())
    (folder / "ramp-16.pgm").write_bytes(
        b"P5 3 2 1000\n" + struct.pack(">6H", *range(0, 1001, 200))
    )
    idx = struct.pack(">HBB3I", 0, 8, 3, *STACK.shape) + STACK.tobytes()
    (folder / "stack.idx").write_bytes(idx)
    (folder / "stack.idx.gz").write_bytes(gzip.compress(idx, mtime=0))
    np.save(folder / "stack.npy", STACK)
    np.save(folder / "stack-fortran.npy", np.asfortranarray(STACK / 255).astype(">f8"))
    np.save(folder / "stack-half.npy", (STACK / 255).astype("<f2"))
    np.save(folder / "stack-rgb.npy", np.stack([STACK] * 3, axis=-1))


def write_containers(folder):
    variables = {"pictures": MATLAB_STACK / 255, "labels": [7, 5], "title": "text"}
    scipy.io.savemat(folder / "stack-5.mat", variables)
    scipy.io.savemat(folder / "stack-7.mat", variables, do_compression=True)
    with h5py.File(folder / "stack-73.mat", "w", userblock_size=512) as file:
        file["pictures"] = MATLAB_STACK.T
        file["labels"] = [[7.0, 5.0]]
        file["title"] = np.full((4, 2), 65, np.uint16)
        file["title"].attrs["MATLAB_class"] = np.bytes_("char")
    with open(folder / "stack-73.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    with h5py.File(folder / "stack.h5", "w", libver=("v110", "v110")) as file:
        file.create_dataset("pictures", data=STACK, compression="gzip")
        file["labels"] = [7, 5]


for write, name in [
    (write_pictures, "picture"),
    (write_arrays, "array"),
    (write_containers, "container"),
]:
    (HERE / name).mkdir(exist_ok=True)
    write(HERE / name)
