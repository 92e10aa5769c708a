"""The robust code in the two shipped map experiments: beside k-means, flawed, and mistuned."""

import sys

import measure
import numpy as np
from quality import SEEDS, shown

EXPERIMENTS = {"patches": "data/photographs/test", "digits": "data/digits/test-images.idx.gz"}
FLAWS = [
    ["step=0.1"],
    ["jitter=0.5"],
    ["loss=0.05"],
    ["weight_bits=4"],
    ["mismatch=0.01"],
    ["mismatch=0.1"],
    ["mismatch=0.1", "calibrate=yes"],
]
ENCODER_KEYS = "spikes", "bank", "width", "v_threshold", "tau_m", "stimulus", "gap", "low", "high"


def trained(folder, name, seed, *settings):
    experiment = measure.EXPERIMENTS / f"{name}.ini"
    return measure.spikesom(folder, experiment, f"experiment.seed={seed}", *settings).metrics


def errors_under_flaws(folder, name, seed):
    """The clean metrics, and for each flaw the RMS of the clean map and of one trained under it."""
    clean = trained(folder, name, seed, "experiment.baselines=kmeans")
    (folder / "result.h5").rename(folder / "clean.h5")
    errors = []
    for flaw in FLAWS:
        settings = [f"hardware.{setting}" for setting in flaw]
        test = measure.EXPERIMENTS / EXPERIMENTS[name]
        applied = measure.spikesom(folder, "apply", "clean.h5", test, *settings).metrics
        errors.append((applied["rms"], trained(folder, name, seed, *settings)["rms"]))
    return clean, np.array(errors) / clean["rms"]


def print_flaws(folder):
    for name in EXPERIMENTS:
        cleans, ratios = zip(*(errors_under_flaws(folder, name, s) for s in SEEDS), strict=True)
        measure.print_header(name, "Clean")
        for metric in "rms", "kmeans_rms", "silent", "disorder", "topographic_error":
            measure.print_row(metric, shown(np.array([clean[metric] for clean in cleans]), 5))
        measure.print_header("Flaw", "After training", "In training too")
        for flaw, found in zip(FLAWS, np.array(ratios).transpose(1, 2, 0), strict=True):
            measure.print_row(", ".join(flaw), *map(shown, found))


def halved_and_doubled(key, usual):
    """`low` and `high` move by their distance from the end, and stay where values still differ."""
    if key in ("spikes", "bank"):
        return (int(usual) + 1) // 2, 2 * int(usual)
    if key == "high":
        return 1 - 2 * (1 - float(usual)), 1 - (1 - float(usual)) / 2
    return float(usual) / 2, min(2 * float(usual), 0.9 if key == "v_threshold" else np.inf)


def print_keys(folder):
    """On a quarter of the samples, and on patches of 8 × 8 for the photographs."""

    def mean_rms(name, *settings):
        smaller = ["data.train_samples=40000", *(["data.patch=8"] if name == "patches" else [])]
        return np.mean([trained(folder, name, s, *smaller, *settings)["rms"] for s in SEEDS])

    usual = {name: mean_rms(name) for name in EXPERIMENTS}
    encoder = measure.last_design(folder)["encoder"]
    measure.print_header("Key", *EXPERIMENTS)
    for key in ENCODER_KEYS:
        for value in halved_and_doubled(key, encoder[key]):
            setting = f"encoder.{key}={value:.4g}"
            ratios = (mean_rms(name, setting) / usual[name] for name in EXPERIMENTS)
            measure.print_row(setting, *(f"{ratio:.3f}" for ratio in ratios))


def main(names):
    parts = {"flaws": print_flaws, "keys": print_keys}
    measure.run_parts(parts, names)


if __name__ == "__main__":
    main(sys.argv[1:])
