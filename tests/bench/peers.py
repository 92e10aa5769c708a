"""spikesom against Brian2 and NEST, in turn and on one thread each.

Only the simulation is timed: never compiling, nor building the network. Each comparison checks that
both sides did the same work.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

import brian2
import circuits
import cluster
import cuba
import measure
import numpy as np
import som
from measure import EXPERIMENTS, ROUNDS
from samples import digits, draw_patches, nearest_rms, photographs, read_idx


def require_alike(what, ours, theirs, tolerance):
    if not abs(theirs / ours - 1) <= tolerance:
        sys.exit(f"not the same work: {what} is {ours:.4g} here, and {theirs:.4g} in the peer")


def print_comparison(title, unit, ours, theirs, bare, work):
    ratios = [b / a for a, b in zip(ours, theirs, strict=True)]
    times = (f"{float(f'{median(side):.3g}'):,g} {unit}" for side in (ours, theirs))
    share = f"{bare / median(ours):.0%}" if bare else ""
    measure.print_row(title, *times, measure.spread(ratios), share, work)


def compare_map(folder, title, experiment, pictures, side, count):
    """spikesom runs the whole experiment. Brian2's cost per sample does not fall over a run, so it
    gets only `count` samples, and the errors are compared after as many."""
    words = EXPERIMENTS / experiment, "data.test_samples=100"
    measure.spikesom(folder, *words, f"data.train_samples={count}")
    design, codebook = measure.last_design(folder), measure.last_codebook(folder)
    peer = som.Brian2Map(design, draw_patches(pictures(), side, count), folder / "brian2")
    runs, trained, our_count = [], [], 150000
    for _ in range(ROUNDS):
        runs.append(measure.spikesom(folder, *words, f"data.train_samples={our_count}"))
        trained.append(peer.train())

    metrics, theirs = runs[0].metrics, trained[0]
    require_alike("input spikes", metrics["input_spikes"], theirs.input_spikes / count, 0.02)
    work = f"map spikes {metrics['map_spikes']:.2f} and {theirs.map_spikes / count:.2f}"
    if design["stdp"]["rule"] == "trace":
        unseen = draw_patches(pictures("test"), side, 5000)
        codebooks = codebook, som.decode(theirs.weights, design["encoder"])
        errors = [nearest_rms(unseen, codewords) for codewords in codebooks]
        require_alike("the error", *errors, 0.5)
        work += "; RMS {:.3f} and {:.3f}".format(*errors)
    sources = len(theirs.weights)
    bare = measure.bare_seconds(folder, sources, 100, 100, metrics["input_spikes"] * our_count)
    print_comparison(
        title,
        "µs",
        [1e6 * run.seconds["train"] / our_count for run in runs],
        [1e6 * run.seconds / count for run in trained],
        1e6 * bare / our_count,
        work,
    )


def compare_maps(folder):
    papers = "papers/fois-girau-{}.ini".format
    compare_map(folder, "Paper's map, 16 × 16", papers("patches"), photographs, 16, 6000)
    compare_map(folder, "Paper's map, 4 × 4", papers("digits"), digits, 4, 20000)
    compare_map(folder, "Default map, 16 × 16", "patches.ini", photographs, 16, 2000)
    compare_map(folder, "Default map, 4 × 4", "digits.ini", digits, 4, 6000)


def compare_clustering(folder, count=200):
    words = EXPERIMENTS / "cluster.ini", f"data.train_samples={count}", "data.test_samples=10"
    words += "cluster.epochs=1", "experiment.baselines="
    runs = [measure.spikesom(folder, *words)]
    chosen = np.random.default_rng(1).permutation(len(digits()))[:count]
    samples, labels = digits()[chosen].reshape(count, -1), read_idx("train-labels.idx.gz", 8)
    peer = cluster.build(measure.last_design(folder), samples, labels[chosen], folder / "cluster")
    trained = [cluster.train(peer)]
    for _ in range(ROUNDS - 1):
        runs.append(measure.spikesom(folder, *words))
        trained.append(cluster.train(peer))
    brian2.prefs.core.default_float_dtype = np.float64

    metrics, theirs = runs[0].metrics, trained[0]
    require_alike("input spikes", metrics["input_spikes"], theirs.input_spikes, 0.3)
    bare = measure.bare_seconds(folder, 7840, 3000, 3000, metrics["input_spikes"] * count)
    print_comparison(
        "Clustering, full size",
        "ms",
        [1e3 * run.seconds["train"] / count for run in runs],
        [1e3 * run.seconds / run.presented for run in trained],
        1e3 * bare / count,
        f"input spikes {metrics['input_spikes']:.0f} and {theirs.input_spikes:.0f}; "
        f"cluster spikes {metrics['cluster_spikes']:.0f} and {theirs.cluster_spikes:.0f}",
    )


def compare_cuba(folder, duration=3000.0):
    brian2.device.reinit()
    ours, nest, brian = [], [], []
    for _ in range(ROUNDS):
        ours.append(cuba.run_spikesom(duration, folder, program=measure.PROGRAM))
        nest.append(cuba.run_nest(duration))
        brian.append(cuba.run_brian2(duration, folder / "cuba"))
    bare = measure.bare_seconds(folder, 4000, 80, 4000, ours[0].spikes)
    for title, theirs in ("CUBA, against NEST", nest), ("CUBA", brian):
        require_alike("the number of spikes", ours[0].spikes, theirs[0].spikes, 0.2)
        print_comparison(
            title,
            "ms",
            *([1e6 * run.seconds / duration for run in side] for side in (ours, theirs)),
            1e6 * bare / duration,
            f"spikes {ours[0].spikes} and {theirs[0].spikes}",
        )


def compare_circuit(folder, title, experiment, duration):
    path, ours, theirs = EXPERIMENTS / experiment, [], {"precise": [], "0.1 ms": []}
    for _ in range(ROUNDS):
        ours.append(circuits.run_spikesom(path, duration, folder))
        for kind, runs in theirs.items():
            runs.append(circuits.run_nest(path, duration, is_precise=kind == "precise"))
    for kind, runs in theirs.items():
        require_alike("the number of spikes", ours[0].spikes, runs[0].spikes, 0.15)
        print_comparison(
            f"{title}, against NEST, {kind}",
            "s",
            *([1e3 * run.seconds / duration for run in side] for side in (ours, runs)),
            None,
            f"spikes {ours[0].spikes} and {runs[0].spikes}",
        )


def main(names):
    comparisons = {"maps": compare_maps, "clustering": compare_clustering, "cuba": compare_cuba}
    comparisons["brunel"] = lambda folder: compare_circuit(folder, "Brunel", "brunel.ini", 200.0)
    comparisons["microcircuit"] = lambda folder: compare_circuit(
        folder, "Microcircuit", "microcircuit.ini", 500.0
    )
    print(f"Brian2 {brian2.__version__}, NEST {cuba.start_nest().__version__}")
    measure.print_header("Workload", "spikesom", "Peer", "Ratio", "Of the limit", "Work done")
    with tempfile.TemporaryDirectory() as folder:
        for name in names or comparisons:
            comparisons[name](Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
