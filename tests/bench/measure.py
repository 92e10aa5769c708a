"""What the benchmarks share: running spikesom and the bare loop, and printing tables."""

import configparser
import json
import os
import statistics
import subprocess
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
    seconds: dict  # as --json has them, and "wall" for the whole process
    megabytes: float


def spikesom(folder, *words, threads=1):
    """Words with an equals sign are settings. The result is result.h5 in the folder."""
    command = [PROGRAM, *(f"--set={word}" if "=" in str(word) else word for word in words)]
    command += ["--json", "--quiet", f"--threads={threads}", "-o", "result.h5"]
    started = time.perf_counter()
    # GNU time, because a child of this process would count our own memory as its peak.
    timed = ["/usr/bin/time", "--format=%M", "--output=peak", *command]
    summary = json.loads(subprocess.check_output(timed, cwd=folder))
    seconds = summary["seconds"] | {"wall": time.perf_counter() - started}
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
    program = folder / "bare_loop"
    if not program.exists():
        flags = ["-O3", "-march=native", "-ffp-contract=fast", "-fopenmp-simd"]
        subprocess.run(["cc", *flags, TOP / "tests/bench/bare_loop.c", "-o", program], check=True)
    sizes = (str(int(size)) for size in (sources, fan_out, targets, spikes))
    return float(subprocess.check_output([program, *sizes]))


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
