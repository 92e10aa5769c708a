"""The main job against MiniSom and scikit-learn's k-means, in turn, as CPU time on one thread.

All learn 100 codewords from the same patches, with another seed in each round. spikesom's time is
that of its whole process, and a peer's is that of fitting alone.
"""

import tempfile
import time
from pathlib import Path
from statistics import mean, median

import measure
import numpy as np
from measure import EXPERIMENTS, ROUNDS
from quality import minisom_codebook
from samples import draw_patches, nearest_rms, photographs, save_patches, tiles
from sklearn.cluster import KMeans, MiniBatchKMeans
from threadpoolctl import threadpool_limits

SIDE, COUNT = 16, 150000  # as in patches.ini


def centres(method):
    return lambda train, seed: method(100, random_state=seed).fit(train).cluster_centers_


PEERS = {
    "MiniSom": lambda train, seed: minisom_codebook(train, 1.5, seed),
    "`KMeans`": centres(KMeans),
    "`MiniBatchKMeans`": centres(MiniBatchKMeans),
}


def main():
    train = draw_patches(photographs(), SIDE, COUNT).astype(np.float32)
    test = tiles(photographs("test"), SIDE)
    seconds, errors = ({name: [] for name in ("spikesom", *PEERS)} for _ in range(2))
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        folder = Path(name)
        words = [EXPERIMENTS / "patches.ini", f"data.train_samples={COUNT}"]
        for part, patches in ("train", train), ("test", test):
            words.append(f"data.{part}={save_patches(folder / f'{part}.npy', patches)}")
        for seed in range(1, ROUNDS + 1):
            run = measure.spikesom(folder, *words, f"experiment.seed={seed}")
            seconds["spikesom"].append(run.seconds["cpu"])
            errors["spikesom"].append(run.metrics["rms"])
            for peer, fit in PEERS.items():
                started = time.process_time()
                codebook = fit(train, seed)
                seconds[peer].append(time.process_time() - started)
                errors[peer].append(nearest_rms(test, codebook))

    measure.print_header("Method", "Time", "Over spikesom's", "RMS")
    for method, times in seconds.items():
        ratios = [b / a for a, b in zip(seconds["spikesom"], times, strict=True)]
        ratio = measure.spread(ratios) if method in PEERS else ""
        rms = errors[method]
        error = f"{mean(rms):.4f} ({min(rms):.4f} to {max(rms):.4f})"
        measure.print_row(method, f"{median(times):.1f} s", ratio, error)


if __name__ == "__main__":
    main()
