"""Usage: backends.py [TARGET...]

The error of an exported map against the step, as a ratio to that with exact times.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import measure

STEPS = 0.1, 0.02, 0.005
SAMPLES = "data.test_samples=200"


def exported_rms(folder, target, step):
    export = [measure.PROGRAM, "export", "result.h5", "--to", target, "-o", "folder", "--quiet"]
    run = [sys.executable, "folder/run.py", "-o", "theirs.h5", *["--cpu"] * (target == "genn")]
    for command in [*export, f"--set=export.step={step}"], run:
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    with h5py.File(folder / "theirs.h5") as result:
        return result["metrics/rms"][()]


def main(targets):
    measure.print_header("Step, ms", *STEPS)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        exact = measure.spikesom(folder, measure.EXPERIMENTS / "digits.ini", SAMPLES).metrics["rms"]
        for target in targets:
            ratios = (exported_rms(folder, target, step) / exact for step in STEPS)
            measure.print_row(f"`{target}`", *(f"{ratio:.3f}" for ratio in ratios))


if __name__ == "__main__":
    main(sys.argv[1:] or ["brian2", "pynn"])
