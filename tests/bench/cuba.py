"""The CUBA benchmark (Brette et al. 2007) in spikesom, NEST and Brian2, each on one thread.

Spikes take 0.1 ms to arrive in all three: that is NEST's least delay, and the step after which
Brian2 acts on a spike. Each simulator draws its own synapses, and records every spike.
"""

import json
import resource
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

TOP = Path(__file__).resolve().parents[2]
NEURONS, EXCITATORY = 4000, 3200
STEP = 0.1  # ms


@dataclass
class Run:
    seconds: float  # of simulating alone, by the wall clock
    cpu_seconds: float  # of connecting, simulating and recording; never of compiling
    times: np.ndarray  # ms
    neurons: np.ndarray

    @property
    def spikes(self):
        return len(self.times)


def children_cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_spikesom(duration, folder, seed=1, program=TOP / "spikesom"):
    output = Path(folder) / "cuba.h5"
    command = [program, TOP / "experiments/cuba.ini", "--json", "--threads", "1", "-o", output]
    settings = [f"experiment.duration={duration}", f"experiment.seed={seed}"]
    settings += [f"projection.{name}.delay={STEP}" for name in ("ee", "ei", "ie", "ii")]
    command += [f"--set={setting}" for setting in settings]
    started = children_cpu_seconds()
    summary = json.loads(subprocess.check_output(command))
    cpu_seconds = children_cpu_seconds() - started
    with h5py.File(output) as result:
        groups = result["spikes/excitatory"], result["spikes/inhibitory"]
        times = np.concatenate([group["timestamps"][:] for group in groups])
        neurons = np.concatenate([groups[0]["node_ids"][:], groups[1]["node_ids"][:] + EXCITATORY])
    return Run(summary["seconds"]["train"], cpu_seconds, times, neurons)


def start_nest(seed=1):
    import nest

    nest.ResetKernel()
    nest.verbosity = nest.VerbosityLevel.ERROR
    nest.set(resolution=STEP, local_num_threads=1, rng_seed=seed)
    return nest


def run_nest(duration, seed=1):
    """iaf_psc_exp_ps, whose spike times are off the grid."""
    nest = start_nest(seed)
    started = time.process_time()
    # With C_m equal to tau_m, a picoampere of current is a millivolt of drive.
    parameters = {"C_m": 20.0, "tau_m": 20.0, "tau_syn_ex": 5.0, "tau_syn_in": 10.0, "t_ref": 5.0}
    parameters |= {"E_L": -49.0, "V_th": -50.0, "V_reset": -60.0}
    cells = nest.Create("iaf_psc_exp_ps", NEURONS, parameters)
    cells.V_m = nest.random.uniform(-60.0, -50.0)
    for sources, weight in (cells[:EXCITATORY], 1.62), (cells[EXCITATORY:], -9.0):
        nest.Connect(
            sources,
            cells,
            {"rule": "pairwise_bernoulli", "p": 0.02},
            {"synapse_model": "static_synapse_hpc", "weight": weight, "delay": STEP},
        )
    recorder = nest.Create("spike_recorder")
    nest.Connect(cells, recorder)
    with nest.RunManager():
        simulating = time.perf_counter()
        nest.Run(duration)
        seconds = time.perf_counter() - simulating
    cpu_seconds = time.process_time() - started
    events = recorder.events
    return Run(seconds, cpu_seconds, np.array(events["times"]), np.array(events["senders"]) - 1)


def run_brian2(duration, folder, seed=1):
    """C++ standalone on a 0.1 ms grid. Given the same folder again, it compiles next to nothing."""
    import brian2 as b2
    from brian2 import ms, mV

    b2.set_device("cpp_standalone", build_on_run=False)
    b2.prefs.devices.cpp_standalone.extra_make_args_unix = []
    try:
        b2.defaultclock.dt = STEP * ms
        b2.seed(seed)
        equations = """
        dv/dt = (-49*mV - v + excitation - inhibition) / (20*ms) : volt (unless refractory)
        dexcitation/dt = -excitation / (5*ms) : volt
        dinhibition/dt = -inhibition / (10*ms) : volt
        """
        spiking = {"threshold": "v > -50*mV", "reset": "v = -60*mV", "refractory": 5 * ms}
        cells = b2.NeuronGroup(NEURONS, equations, method="exact", name="cells", **spiking)
        cells.v = "-60*mV + rand() * 10*mV"
        exc = b2.Synapses(cells, cells, on_pre="excitation += 1.62*mV", name="exc")
        inh = b2.Synapses(cells, cells, on_pre="inhibition += 9*mV", name="inh")
        exc.connect(j=f"k for k in sample({NEURONS}, p=0.02) if i < {EXCITATORY}")
        inh.connect(j=f"k for k in sample({NEURONS}, p=0.02) if i >= {EXCITATORY}")
        monitor = b2.SpikeMonitor(cells, name="monitor")
        b2.Network(cells, exc, inh, monitor).run(duration * ms, namespace={"mV": mV})
        b2.device.build(directory=str(Path(folder) / "brian2"), run=False, with_output=False)
        started = children_cpu_seconds()
        b2.device.run(with_output=False)
        cpu_seconds = children_cpu_seconds() - started
        return Run(b2.device._last_run_time, cpu_seconds, monitor.t[:] / ms, np.array(monitor.i))
    finally:
        b2.device.reinit()
        b2.set_device("runtime")
