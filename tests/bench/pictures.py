"""Maps in a row beside residual k-means and JPEG: pictures.py [FOLDER] [SECTION.KEY=VALUE]...

One run with the settings of studies/rate-distortion.ini gives every number of stages up to 8."""

import io
import sys
import tempfile
from pathlib import Path

import h5py
import measure
import numpy as np
from PIL import Image
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

SETTINGS = "data.stride=8", "experiment.baselines=kmeans"
QUALITIES = 1, 4, 7, 10, 15, 20, 30, 40, 50, 70
WANG = {"gaussian_weights": True, "sigma": 1.5, "use_sample_covariance": False}


def jpeg(picture, quality):
    """The whole file's bits per pixel, with Huffman tables that suit it; PSNR; and SSIM."""
    file = io.BytesIO()
    picture.save(file, "JPEG", quality=quality, optimize=True)
    bits = 8 * file.tell() / picture.width / picture.height
    pair = [np.asarray(side, np.float32) for side in (picture, Image.open(file))]
    ssim = structural_similarity(*pair, data_range=255, channel_axis=2, **WANG)
    return bits, peak_signal_noise_ratio(*pair, data_range=255), ssim


def main(test=measure.EXPERIMENTS / "data/colour/test", *settings):
    test = Path(test).resolve()
    with tempfile.TemporaryDirectory() as name:
        words = measure.EXPERIMENTS / "colour.ini", *SETTINGS, f"data.test={test}", *settings
        measure.spikesom(Path(name), *words)
        with h5py.File(Path(name, "result.h5")) as result:
            ours = {metric: values[:] for metric, values in result["test/stages"].items()}
    pictures = [Image.open(path).convert("RGB") for path in sorted(test.iterdir())]
    bits, *scores = np.mean([[jpeg(p, q) for q in QUALITIES] for p in pictures], axis=0).T
    for metric, values in zip(["psnr", "ssim"], scores, strict=True):
        ours[f"jpeg_{metric}"] = np.interp(ours["bits_per_pixel"], bits, values, np.nan, np.nan)

    measure.print_header("Stages", *range(1, len(ours["psnr"]) + 1))
    for title, metric, digits in [
        ("Bits per pixel", "bits_per_pixel", 2),
        ("by the winners' entropy", "entropy_per_pixel", 2),
        ("by that of k-means", "kmeans_entropy_per_pixel", 2),
        ("PSNR, dB: maps", "psnr", 2),
        ("residual k-means", "kmeans_psnr", 2),
        ("JPEG", "jpeg_psnr", 2),
        ("SSIM: maps", "ssim", 3),
        ("residual k-means", "kmeans_ssim", 3),
        ("JPEG", "jpeg_ssim", 3),
    ]:
        measure.print_row(title, *("" if np.isnan(v) else f"{v:.{digits}f}" for v in ours[metric]))


if __name__ == "__main__":
    main(*sys.argv[1:])
