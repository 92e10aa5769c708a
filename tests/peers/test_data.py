"""The readers against what Pillow, tifffile, NumPy, h5py and SciPy write and read."""

import subprocess

import h5py
import numpy as np
import pytest
import scipy.io
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

RGB = np.random.default_rng(1).integers(0, 256, (37, 53, 3), dtype=np.uint8)
MATRIX = np.random.default_rng(2).uniform(-100, 100, (5, 7))


@pytest.fixture
def read(build_dir):
    """A file's samples, as rows or as pictures of height x width x channels."""

    def run(path, *options):
        command = [build_dir / "tests/peers/print_data", path, *options]
        done = subprocess.run(command, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        shape, *lines = done.stdout.splitlines()
        height, width, channels = map(int, shape.split())
        rows = np.array([line.split("|")[0].split() for line in lines], dtype=np.float32)
        return rows.reshape(-1, height, width, channels) if height else rows

    return run


def assert_as_pillow_reads(read, path, tolerance=0):
    picture = ImageOps.exif_transpose(Image.open(path)).convert("RGB")
    assert_allclose(read(path, "colour")[0] * 255, picture, atol=tolerance + 1e-3)
    assert_allclose(read(path)[0, ..., 0] * 255, picture.convert("L"), atol=tolerance + 1e-3)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA"])
@pytest.mark.parametrize("extension", ["png", "tif"])
def test_colour_types(read, tmp_path, mode, extension):
    picture = Image.fromarray(np.dstack([RGB, RGB[::-1, :, 0]]) if "A" in mode else RGB)
    picture.convert(mode).save(path := tmp_path / f"a.{extension}")
    assert_as_pillow_reads(read, path)


@pytest.mark.parametrize(
    ("name", "mode", "options"),
    [
        ("a.pbm", "1", {}),
        ("a.pgm", "L", {}),
        ("a.ppm", "RGB", {}),
        ("a.jpg", "L", {}),
        ("a.jpg", "RGB", {"progressive": True}),
        ("a.jpg", "CMYK", {}),
        ("a.tif", "CMYK", {}),
        ("a.tif", "1", {"compression": "group4"}),
        ("a.tif", "RGB", {"compression": "jpeg"}),
        ("a.tif", "RGB", {"compression": "packbits"}),
    ],
)
def test_other_pictures(read, tmp_path, name, mode, options):
    Image.fromarray(RGB).convert(mode).save(tmp_path / name, **options)
    assert_as_pillow_reads(read, tmp_path / name, tolerance=1)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(("name", "mode"), [("a.jpg", "RGB"), ("a.tif", "RGB"), ("a.tif", "P")])
def test_orientation(read, tmp_path, orientation, name, mode):
    picture = Image.fromarray(RGB).convert(mode)
    picture.save(tmp_path / f"plain-{name}")
    exif = Image.Exif()
    exif[0x0112] = orientation
    picture.save(tmp_path / name, exif=exif)
    expected = Image.open(tmp_path / f"plain-{name}").convert("RGB")
    expected.getexif()[0x0112] = orientation
    assert_allclose(
        read(tmp_path / name, "colour")[0] * 255, ImageOps.exif_transpose(expected), atol=1.001
    )


@pytest.mark.parametrize("kind", ["u1", "u2", "i2", "u4", "f2", "f4", "f8"])
@pytest.mark.parametrize(
    "options",
    [
        {"rowsperstrip": 5, "byteorder": ">"},
        {"tile": (16, 32)},
        {"tile": (16, 16), "planarconfig": "separate"},
    ],
)
def test_tiff_layouts(read, tmp_path, kind, options):
    pixels = RGB.transpose(2, 0, 1) if "planarconfig" in options else RGB
    tifffile.imwrite(
        tmp_path / "a.tif", pixels.astype(kind), photometric="rgb", compression="zlib", **options
    )
    white = {"u1": 255, "u2": 65535}.get(kind, 1)
    assert_allclose(read(tmp_path / "a.tif", "colour")[0], RGB / white, rtol=1e-6)


@pytest.mark.parametrize("code", "?bBhHiIqQefdg")
@pytest.mark.parametrize("byte_order", "<>")
def test_numeric_types(read, tmp_path, code, byte_order):
    values = (abs(MATRIX) if code.isupper() else MATRIX).astype(byte_order + code)
    for order in "CF":
        np.save(tmp_path / "a.npy", np.array(values, order=order))
        assert_array_equal(read(tmp_path / "a.npy"), values.astype(np.float32))
    if code != "g":
        with h5py.File(tmp_path / "a.h5", "w") as file:
            file["group/values"] = values
        assert_array_equal(read(tmp_path / "a.h5"), values.astype(np.float32))
    if code not in "eg":
        scipy.io.savemat(tmp_path / "a.mat", {"values": values}, do_compression=byte_order == "<")
        assert_array_equal(read(tmp_path / "a.mat"), values.astype(np.float32))


def test_a_stack_like_olshausens(read, tmp_path):
    stack = np.random.default_rng(3).normal(size=(64, 64, 10))
    scipy.io.savemat(tmp_path / "a.mat", {"IMAGES": stack, "size": 64})
    np.save(tmp_path / "a.npy", stack)
    for name in "a.mat", "a.npy":
        assert_array_equal(read(tmp_path / name)[..., 0], stack.transpose(2, 0, 1).astype("f4"))


@pytest.mark.parametrize("options", [{}, {"delimiter": ","}, {"header": "a b c d e f g"}])
def test_savetxt(read, tmp_path, options):
    np.savetxt(tmp_path / "a.txt.gz", MATRIX, **options)
    assert_array_equal(read(tmp_path / "a.txt.gz"), MATRIX.astype(np.float32))
