"""Networks in spikesom against Brian2 and NEST, in turn and on one thread each.

Only the simulation is timed: never compiling, nor building the network. Each comparison checks that
both sides did the same work.
"""

import sys
from statistics import median

import brian2
import circuits
import cuba
import measure
from measure import EXPERIMENTS, ROUNDS, require_alike


def print_comparison(title, unit, ours, theirs, bare, work):
    ratios = [b / a for a, b in zip(ours, theirs, strict=True)]
    times = (f"{float(f'{median(side):.3g}'):,g} {unit}" for side in (ours, theirs))
    share = f"{bare / median(ours):.0%}" if bare else ""
    measure.print_row(title, *times, measure.spread(ratios), share, work)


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
    comparisons = {"cuba": compare_cuba}
    comparisons["brunel"] = lambda folder: compare_circuit(folder, "Brunel", "brunel.ini", 200.0)
    comparisons["microcircuit"] = lambda folder: compare_circuit(
        folder, "Microcircuit", "microcircuit.ini", 500.0
    )
    print(f"Brian2 {brian2.__version__}, NEST {cuba.start_nest().__version__}")
    measure.print_header("Workload", "spikesom", "Peer", "Ratio", "Of the limit", "Work done")
    measure.run_parts(comparisons, names)


if __name__ == "__main__":
    main(sys.argv[1:])
