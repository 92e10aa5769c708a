"""What the benchmarks share: running spikesom and the bare loop, and printing tables."""

import configparser
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import h5py

TOP = Path(__file__).resolve().parents[2]
EXPERIMENTS = TOP / "experiments"
PROGRAM = Path(os.environ.get("SPIKESOM_BUILD_DIR", TOP)) / "spikesom"
ROUNDS = 3


@dataclass
class Run:
    metrics: dict
    seconds: dict  # as --json has them, and "wall" and "cpu" for the whole process
    megabytes: float


def children_cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def compiled(folder, name, *flags):
    if not (folder / name).exists():
        source = TOP / f"tests/bench/{name}.c"
        subprocess.run(["cc", "-O3", *flags, source, "-o", folder / name], check=True)
    return folder / name


def spikesom(folder, *words, threads=1, by_cpu=False):
    """Words with an equals sign are settings. The result is result.h5 in the folder. With `by_cpu`,
    the seconds of training and testing are CPU time."""
    environment = dict(os.environ)
    if by_cpu:
        environment["LD_PRELOAD"] = str(compiled(folder, "cpu_clock", "-shared", "-fPIC"))
    command = [PROGRAM, *(f"--set={word}" if "=" in str(word) else word for word in words)]
    command += ["--json", "--quiet", f"--threads={threads}", "-o", "result.h5"]
    started, used = time.perf_counter(), children_cpu_seconds()
    # GNU time, because a child of this process would count our own memory as its peak.
    timed = ["/usr/bin/time", "--format=%M", "--output=peak", *command]
    summary = json.loads(subprocess.check_output(timed, cwd=folder, env=environment))
    seconds = summary["seconds"] | {"wall": time.perf_counter() - started}
    seconds["cpu"] = children_cpu_seconds() - used
    return Run(summary["metrics"], seconds, int((folder / "peak").read_text()) / 1000)


def last_design(folder):
    """The experiment of the last run, with every value resolved."""
    design = configparser.ConfigParser()
    with h5py.File(folder / "result.h5") as result:
        design.read_string(result["experiment"].asstr()[()])
    return design


def last_codebook(folder):
    with h5py.File(folder / "result.h5") as result:
        return result["codebook"][:]


def bare_seconds(folder, sources, fan_out, targets, spikes):
    flags = "-march=native", "-ffp-contract=fast", "-fopenmp-simd"
    program = compiled(folder, "bare_loop", *flags)
    sizes = (str(int(size)) for size in (sources, fan_out, targets, spikes))
    return float(subprocess.check_output([program, *sizes]))


def require_alike(what, ours, theirs, tolerance):
    if not abs(theirs / ours - 1) <= tolerance:
        sys.exit(f"not the same work: {what} is {ours:.4g} here, and {theirs:.4g} in the peer")


def run_parts(parts, names):
    """Calls those that are named, or else all, with one scratch folder."""
    with tempfile.TemporaryDirectory() as folder:
        for name in names or parts:
            parts[name](Path(folder))


def spread(ratios):
    """The median, and the range."""
    ratios = sorted(ratios)
    return f"{statistics.median(ratios):.3g}× ({ratios[0]:.3g} to {ratios[-1]:.3g})"


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells):
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))
