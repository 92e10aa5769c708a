"""The readers against what Pillow, tifffile, NumPy, h5py and SciPy write and read."""

import importlib
import subprocess

import h5py
import numpy as np
import pytest
import scipy.io
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import OneHotEncoder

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
    picture = ImageOps.exif_transpose(Image.open(path)).convert("RGBA")
    ground = Image.new("RGBA", picture.size, "white")
    picture = Image.alpha_composite(ground, picture).convert("RGB")
    assert_allclose(read(path, "colour")[0] * 255, picture, atol=tolerance + 1e-3)
    assert_allclose(read(path)[0, ..., 0] * 255, picture.convert("L"), atol=tolerance + 1e-3)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA"])
@pytest.mark.parametrize("extension", ["png", "tif"])
def test_colour_types(read, tmp_path, mode, extension):
    picture = Image.fromarray(np.dstack([RGB, RGB[::-1, :, 0]]) if "A" in mode else RGB)
    picture.convert(mode).save(path := tmp_path / f"a.{extension}")
    assert_as_pillow_reads(read, path, tolerance=int("A" in mode))


@pytest.mark.parametrize("extension", ["png", "tif"])
def test_opacity_on_black_as_a_band_or_dropped(read, tmp_path, extension):
    pixels = np.dstack([RGB, RGB[::-1, :, 0]])
    Image.fromarray(pixels).save(path := tmp_path / f"a.{extension}")
    on_black, band, dropped = (read(path, "colour", f"alpha={i}")[0] * 255 for i in (2, 3, 4))
    assert_allclose(on_black, RGB * (pixels[..., 3:] / 255), atol=0.501)
    assert_allclose(band, pixels, atol=1e-3)
    assert_allclose(dropped, RGB, atol=1e-3)


def test_a_transparent_palette_entry(read, tmp_path):
    Image.fromarray(RGB).quantize(8).save(tmp_path / "a.png", transparency=3)
    assert_as_pillow_reads(read, tmp_path / "a.png")


def test_premultiplied_opacity(read, tmp_path):
    opacity = RGB[::-1, :, :1]
    shown = (RGB * (opacity / 255)).astype("u1")
    tifffile.imwrite(tmp_path / "a.tif", np.dstack([shown, opacity]), extrasamples=["assocalpha"])
    assert_allclose(read(tmp_path / "a.tif", "colour")[0] * 255, shown + (255 - opacity), atol=1e-3)


@pytest.mark.parametrize("bands", [2, 4, 6, 13])
@pytest.mark.parametrize("planes", ["contig", "separate"])
@pytest.mark.parametrize(("kind", "white"), [("u1", 255), ("u2", 65535), ("f4", 1)])
def test_bands(read, tmp_path, bands, planes, kind, white):
    pixels = np.dstack([RGB, RGB[::-1], RGB[:, ::-1], ~RGB, RGB // 2])[..., :bands].astype(kind)
    stored = pixels if planes == "contig" else pixels.transpose(2, 0, 1)
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="minisblack", planarconfig=planes)
    np.save(tmp_path / "a.npy", pixels)
    for name in "a.tif", "a.npy":
        assert_allclose(read(tmp_path / name, "colour")[0] * white, pixels, atol=1e-3)
    assert_allclose(read(tmp_path / "a.tif")[0, ..., 0] * white, pixels.mean(2), atol=0.501)


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA"])
def test_bmp(read, tmp_path, mode):
    Image.fromarray(RGB).convert(mode).save(tmp_path / "a.bmp")
    assert_as_pillow_reads(read, tmp_path / "a.bmp")


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(read, tmp_path, save):
    save(tmp_path / "a.npz", names=np.array(["a", "b"]), values=MATRIX.T, order=np.arange(7))
    assert_array_equal(read(tmp_path / "a.npz"), MATRIX.T.astype("f4"))
    assert_array_equal(read(f"{tmp_path}/a.npz:order")[:, 0], np.arange(7))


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


@pytest.mark.parametrize("scaling", ["range", "robust", "log"])
def test_preparing_a_table(spikesom, source_dir, tmp_path, monkeypatch, scaling):
    """scikit-learn's samples, scaled as the runners scale, must give the error that we report."""
    random = np.random.default_rng(4)
    numbers = random.lognormal(0, [0.1, 2], (200, 2))
    numbers[random.random(numbers.shape) < 0.1] = np.nan
    sites = random.choice(["east", "north", "west"], (200, 1))
    np.savetxt(tmp_path / "a.csv", np.hstack([numbers, sites]), "%s", ",")
    (tmp_path / "a.ini").write_text(
        "[experiment]\nmodel = som\n[som]\nrows = 3\ncolumns = 3\n[data]\ntrain = a.csv\n"
        f"train_samples = 2000\nmissing = mean\none_hot = 3\nscaling = {scaling}\n"
    )
    spikesom("a.ini", "-o", "a.h5")
    monkeypatch.syspath_prepend(source_dir / "src/bridge/export/runners")
    runner = importlib.import_module("spikesom_result")
    with h5py.File(tmp_path / "a.h5") as file:
        stored, codebook = file["input"], file["codebook"][:]
        means = SimpleImputer().fit(numbers).statistics_
        if scaling == "robust":
            assert stored["mean"][1] < means[1]
        else:
            assert_allclose(stored["mean"][:2], means)
        filled = np.where(np.isnan(numbers), stored["mean"][:2], numbers)
        samples = np.hstack([filled, OneHotEncoder(sparse_output=False).fit_transform(sites)])
        scaled = runner.scaled(stored, samples)
        errors = scaled - runner.scaled(stored, codebook)[file["test/winners"][:]]
        assert np.sqrt((errors**2).mean(1)).mean() == pytest.approx(file["metrics/rms"][()], 1e-5)
        assert_allclose(runner.unscaled(stored, scaled), samples, rtol=1e-9)
