"""Checks that cost follows the events: python scaling.py [PROGRAM]

Each figure is the CPU time of the whole program, from reading the file to writing the result, and
the least of three runs. The exit status is 1 if a bound is broken.
"""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]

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


def measure(program, folder, experiment, *settings):
    """CPU seconds, and the run's metrics."""
    command = [program, experiment, "--json", "--threads", "1", *(f"--set={s}" for s in settings)]
    costs = []
    for _ in range(3):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        summary = json.loads(subprocess.check_output(command, cwd=folder))
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        costs.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(costs), summary["metrics"]


def bursts(program, folder, gap):
    """Fifty bursts of activity, `gap` ms apart."""
    rows = "".join(f"0,{burst * gap}\n" for burst in range(50))
    (folder / "bursts.csv").write_text("neuron,time\n" + rows)
    (folder / "bursts.ini").write_text(BURSTS.format(duration=50 * gap))
    return measure(program, folder, "bursts.ini")


def cuba(program, folder, scale):
    """CUBA with `scale` times the neurons, each with 64 excitatory and 16 inhibitory sources."""
    settings = [f"population.excitatory.size={3200 * scale}"]
    settings += [f"population.inhibitory.size={800 * scale}"]
    for name, degree in ("ee", 64), ("ei", 64), ("ie", 16), ("ii", 16):
        settings += [f"projection.{name}.probability=", f"projection.{name}.in_degree={degree}"]
    return measure(program, folder, TOP / "experiments/cuba.ini", *settings)


def compare(title, small, large, bound, more_spikes):
    ratio = large[0] / small[0]
    spikes = large[1]["spikes"] / small[1]["spikes"]
    print(
        f"{title}: {small[0]:.2f} s, then {large[0]:.2f} s: {ratio:.2f}x the time "
        f"(at most {bound}x) for {spikes:.2f}x the spikes"
    )
    return ratio <= bound and abs(spikes / more_spikes - 1) < 0.1


def main(program=TOP / "spikesom"):
    program = Path(program).resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        brief, long = bursts(program, folder, 1000), bursts(program, folder, 86_400_000)
        silence_is_free = compare("Bursts a second apart, then a day", brief, long, 1.25, 1)
        small, large = cuba(program, folder, 1), cuba(program, folder, 10)
        size_is_linear = compare("4,000 neurons, then 40,000", small, large, 15, 10)
    return 0 if silence_is_free and size_is_linear else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
