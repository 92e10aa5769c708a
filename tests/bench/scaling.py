"""How CPU time and memory grow with silent time, neurons, samples and pictures."""

import shutil
import tempfile
from pathlib import Path

import measure
from measure import EXPERIMENTS, ROUNDS

PATCHES = EXPERIMENTS / "patches.ini"
BURSTS = """
[experiment]
model = network
duration = {duration}
[population input]
type = spike_list
size = 1
spikes = bursts.csv
[population cells]
size = 4000
[projection kick]
from = input
to = cells
weight = uniform(0, 15)
[projection recurrent]
from = cells
to = cells
receptor = inh
connect = random
in_degree = 80
weight = 0.05
"""


def quickest(folder, *words):
    runs = (measure.spikesom(folder, *words, by_cpu=True) for _ in range(ROUNDS))
    return min(runs, key=lambda run: run.seconds["cpu"])


def bursts(folder, gap):
    """Fifty bursts of activity, `gap` ms apart."""
    rows = "".join(f"0,{burst * gap}\n" for burst in range(50))
    (folder / "bursts.csv").write_text("neuron,time\n" + rows)
    (folder / "bursts.ini").write_text(BURSTS.format(duration=50 * gap))
    return quickest(folder, "bursts.ini")


def cuba(folder, scale):
    """CUBA with `scale` times the neurons, each with 64 excitatory and 16 inhibitory sources."""
    settings = [f"population.excitatory.size={3200 * scale}"]
    settings += [f"population.inhibitory.size={800 * scale}"]
    for name, degree in ("ee", 64), ("ei", 64), ("ie", 16), ("ii", 16):
        settings += [f"projection.{name}.probability=", f"projection.{name}.in_degree={degree}"]
    return quickest(folder, EXPERIMENTS / "cuba.ini", *settings)


def print_growth(title, small, large, more_spikes=None):
    if more_spikes:
        assert abs(large.metrics["spikes"] / small.metrics["spikes"] / more_spikes - 1) < 0.1
    time = large.seconds["cpu"] / small.seconds["cpu"]
    measure.print_row(title, f"{time:.2f}×", f"{small.megabytes:.0f}, {large.megabytes:.0f} MB")


def print_map_sizes(folder, samples=20000):
    measure.print_header("Map neurons", "Weights", "Per sample", "Per synaptic event", "Bare loop")
    for side in 10, 20, 32, 64:
        shape = f"som.rows={side}", f"som.columns={side}"
        words = PATCHES, *shape, f"data.train_samples={samples}", "data.test_samples=100"
        run = measure.spikesom(folder, *words, by_cpu=True)
        neurons, inputs = side * side, run.metrics["input_spikes"]
        bank = measure.last_design(folder)["encoder"].getint("bank")
        sources = bank * measure.last_codebook(folder).shape[1]
        bare = measure.bare_seconds(folder, sources, neurons, neurons, inputs * samples)
        costs = (1e9 * s / (inputs * samples * neurons) for s in (run.seconds["train"], bare))
        weights = f"{4e-6 * sources * neurons:.1f} MB"
        each = f"{1e6 * run.seconds['train'] / samples:.0f} µs"
        measure.print_row(neurons, weights, each, *(f"{cost:.2f} ns" for cost in costs))


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        main_job = quickest(folder, PATCHES)
        rest = 1 - main_job.seconds["train"] / main_job.seconds["cpu"]
        print(f"\nThe main job: {main_job.seconds['cpu']:.1f} s, {rest:.0%} of it not training")

        measure.print_header("From, to", "Time", "Memory")
        day = 86_400_000
        print_growth("Bursts a second apart, a day", bursts(folder, 1000), bursts(folder, day), 1)
        print_growth("CUBA with 4,000 neurons, 40,000", cuba(folder, 1), cuba(folder, 10), 10)
        longer = measure.spikesom(folder, PATCHES, "data.train_samples=1500000")
        print_growth("The main job, ten times its samples", main_job, longer)
        for copy in range(10):
            shutil.copytree(EXPERIMENTS / "data/photographs", folder / f"copy{copy}")
        wider = quickest(folder, PATCHES, "data.train=copy*/train/*", "data.test=copy*/test/*")
        print_growth("The main job, ten times its pictures", main_job, wider)
        print_map_sizes(folder)


if __name__ == "__main__":
    main()
