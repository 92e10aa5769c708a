"""A sweep under Open MPI, on this machine alone, and its files as other programs read them."""

import csv
import os
import shlex
import shutil
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

# Shared memory between the ranks, and loopback for mpirun's own messages.
MPIRUN = shlex.split(
    "mpirun --allow-run-as-root --oversubscribe --bind-to none --host localhost:4 "
    "--mca plm isolated --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"
)


@pytest.fixture
def study(source_dir, tmp_path):
    shutil.copy(source_dir / "experiments/data/iris.csv", tmp_path)

    def write(*lines):
        (tmp_path / "study.ini").write_text(
            "[experiment]\nmodel = som\nbaselines = kmeans\n"
            "[data]\ntrain = iris.csv\nlabel = species\ntrain_samples = 200\n"
            "[som]\nrows = 2\ncolumns = 2\n[sweep]\n" + "\n".join(lines)
        )

    return write


@pytest.fixture
def start_ranks(build_dir, tmp_path):
    started = []

    def start(ranks, *arguments):
        command = [*MPIRUN, "-n", str(ranks), build_dir / "spikesom", "sweep", "study.ini"]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen([*command, *arguments], cwd=tmp_path, text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.terminate()
        process.wait()


def finish(process, status=0):
    out, err = process.communicate(timeout=120)
    assert process.returncode == status, err
    return out, err


def test_h5py_and_numpy_agree_with_the_csv(study, spikesom, tmp_path):
    study("som.torus = no, yes", "experiment.seed = 1..4", "som.rows = 2, 3")
    spikesom("sweep", "study.ini")
    with h5py.File(tmp_path / "study.h5") as file, open(tmp_path / "study.csv") as means:
        parameters, lines = file["runs/parameters"], list(csv.DictReader(means))
        assert len(lines) == 4
        for line in lines:
            chosen = parameters["som.rows"][:] == int(line["som.rows"])
            chosen &= parameters["som.torus"].asstr()[:] == line["som.torus"]
            assert chosen.sum() == int(line["runs"]) == 4
            for name, column in file["runs/metrics"].items():
                values = column[:][chosen]
                assert float(line[f"{name}_mean"]) == pytest.approx(np.mean(values))
                assert float(line[f"{name}_sd"]) == pytest.approx(np.std(values, ddof=1))


@pytest.mark.parametrize(("ranks", "threads"), [(1, 1), (2, 2), (4, 1)])
def test_mpi_gives_the_same_bytes(study, spikesom, start_ranks, tmp_path, ranks, threads):
    study("data.train = iris.csv, missing.csv", "som.rows = 2, 3", "experiment.seed = 1..4")
    spikesom("sweep", "study.ini", "-o", "local.h5", status=1)
    out, err = finish(start_ranks(ranks, "--threads", str(threads)), status=1)
    assert out.count("wrote") == err.count("8 of 16 runs failed") == 1
    for extension in "h5", "csv":
        ours, local = (tmp_path / f"{name}.{extension}" for name in ("study", "local"))
        assert ours.read_bytes() == local.read_bytes()


def test_mpi_reports_a_mistake_once(study, start_ranks):
    study("som.row = 2, 3")
    _, err = finish(start_ranks(3), status=2)
    assert err.count("did you mean rows?") == 1


def processor_seconds(parent):
    children = Path(f"/proc/{parent}/task/{parent}/children").read_text().split()
    fields = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in children]
    assert len(fields) == 3
    return sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")


def test_mpi_ranks_work_round_a_stuck_run_and_then_sleep(study, spikesom, start_ranks, tmp_path):
    """The first run waits on a pipe. All others must finish, and survive the job's end."""
    for name in "abcdef":
        shutil.copy(tmp_path / "iris.csv", tmp_path / f"{name}.csv")
    os.mkfifo(tmp_path / "pipe.csv")
    study("data.train = pipe.csv, " + ", ".join(f"{name}.csv" for name in "abcdef"))
    job = start_ranks(3)
    assert any("6 of 7 runs" in line for line in job.stderr)
    before = processor_seconds(job.pid)
    time.sleep(2)
    assert processor_seconds(job.pid) - before < 0.2  # one spinning rank would take 2
    job.terminate()
    job.communicate(timeout=60)

    (tmp_path / "pipe.csv").unlink()
    shutil.copy(tmp_path / "iris.csv", tmp_path / "pipe.csv")
    assert '"resumed": 6' in finish(start_ranks(2, "--resume", "--json"))[0]
    spikesom("sweep", "study.ini", "-o", "local.h5")
    assert (tmp_path / "study.h5").read_bytes() == (tmp_path / "local.h5").read_bytes()


def test_only_the_mpi_program_links_mpi(build_dir):
    def links_mpi(path):
        return "libmpi" in subprocess.check_output(["ldd", path], text=True)

    assert links_mpi(build_dir / "spikesom-mpi")
    assert not any(map(links_mpi, [build_dir / "spikesom", *build_dir.glob(".libs/*.so")]))
