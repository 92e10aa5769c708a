"""Usage: training.py [COMPARISON...]

Training the maps and the clusters in spikesom and in Brian2, in turn, as CPU time on one thread.
Each comparison checks that both sides did the same work.
"""

import sys
from statistics import median

import brian2
import cluster
import graded_som
import measure
import numpy as np
import som
from measure import EXPERIMENTS, ROUNDS, require_alike
from samples import digits, draw_patches, nearest_rms, photographs, read_idx, save_patches


def print_comparison(title, count, unit, ours, theirs, work):
    """`ours` and `theirs` are each round's seconds per sample."""
    scale = {"µs": 1e6, "ms": 1e3}[unit]
    times = (f"{float(f'{scale * median(side):.3g}'):,g} {unit}" for side in (ours, theirs))
    ratios = [b / a for a, b in zip(ours, theirs, strict=True)]
    measure.print_row(title, f"{count:,}", *times, measure.spread(ratios), work)


def compare_map(folder, title, experiment, pictures, side, count):
    """Both sides go through the whole schedule on the same `count` patches."""
    patches = draw_patches(pictures(), side, count)
    words = EXPERIMENTS / experiment, f"data.train_samples={count}", "data.test_samples=100"
    words += (f"data.train={save_patches(folder / 'train.npy', patches)}",)
    measure.spikesom(folder, *words)
    design, codebook = measure.last_design(folder), measure.last_codebook(folder)
    is_graded = design["inhibition"]["schedule"] == "graded"
    peer = (graded_som if is_graded else som).Brian2Map(design, patches, folder / "brian2")
    runs, trained = [], []
    for _ in range(ROUNDS):
        runs.append(measure.spikesom(folder, *words, by_cpu=True))
        trained.append(peer.train())

    metrics, theirs = runs[0].metrics, trained[0]
    unseen = draw_patches(pictures("test"), side, 5000)
    errors = [nearest_rms(unseen, codewords) for codewords in (codebook, theirs.codebook)]
    require_alike("input spikes", metrics["input_spikes"], theirs.input_spikes / count, 0.02)
    require_alike("the error", *errors, 0.05 if is_graded else 0.6)
    print_comparison(
        title,
        count,
        "µs",
        [run.seconds["train"] / count for run in runs],
        [run.seconds / count for run in trained],
        "RMS {:.4f} and {:.4f}; ".format(*errors)
        + f"winners {metrics['map_spikes']:.2f} and {theirs.map_spikes / count:.2f}",
    )


def compare_default_maps(folder):
    compare_map(folder, "Default map, 16 × 16", "patches.ini", photographs, 16, 20000)
    compare_map(folder, "Default map, 4 × 4", "digits.ini", digits, 4, 100000)


def compare_papers_maps(folder):
    papers = "papers/fois-girau-{}.ini".format
    compare_map(folder, "Paper's map, 16 × 16", papers("patches"), photographs, 16, 6000)
    compare_map(folder, "Paper's map, 4 × 4", papers("digits"), digits, 4, 40000)


def compare_clusters(folder, count=200):
    words = EXPERIMENTS / "cluster.ini", f"data.train_samples={count}", "data.test_samples=10"
    words += "cluster.epochs=1", "experiment.baselines="
    runs = [measure.spikesom(folder, *words, by_cpu=True)]
    chosen = np.random.default_rng(1).permutation(len(digits()))[:count]
    samples, labels = digits()[chosen].reshape(count, -1), read_idx("train-labels.idx.gz", 8)
    peer = cluster.build(measure.last_design(folder), samples, labels[chosen], folder / "cluster")
    trained = [cluster.train(peer)]
    for _ in range(ROUNDS - 1):
        runs.append(measure.spikesom(folder, *words, by_cpu=True))
        trained.append(cluster.train(peer))

    metrics, theirs = runs[0].metrics, trained[0]
    require_alike("input spikes", metrics["input_spikes"], theirs.input_spikes, 0.3)
    print_comparison(
        "Clusters, full size",
        count,
        "ms",
        [run.seconds["train"] / count for run in runs],
        [run.seconds / run.presented for run in trained],
        f"input spikes {metrics['input_spikes']:.0f} and {theirs.input_spikes:.0f}; "
        f"cluster spikes {metrics['cluster_spikes']:.0f} and {theirs.cluster_spikes:.0f}",
    )


def main(names):
    comparisons = {
        "default": compare_default_maps,
        "paper": compare_papers_maps,
        "clusters": compare_clusters,
    }
    print(f"\nBrian2 {brian2.__version__}")
    measure.print_header("Workload", "Samples", "spikesom", "Brian2", "Ratio", "Work done by each")
    measure.run_parts(comparisons, names)


if __name__ == "__main__":
    main(sys.argv[1:])
