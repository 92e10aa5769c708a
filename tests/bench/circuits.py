"""Brunel's network and the microcircuit, in spikesom and in NEST, from the same experiment file.

Each simulator draws its own synapses and input, and records every spike of the neurons. NEST puts
delays on its grid of 0.1 ms, also for its precise models.
"""

import configparser
import re
import time
from dataclasses import dataclass

import h5py
import measure
import numpy as np
from cuba import STEP, start_nest

SETTLED = 100.0  # ms; rates count from here, as the start is unlike the rest


@dataclass
class Run:
    seconds: float  # of simulating alone, by the wall clock
    rates: dict  # Hz, for each population of neurons
    spikes: int  # of those, once they have settled


def read_sections(path, kind):
    design = configparser.ConfigParser()
    design.read(path)
    return {title.split()[1]: design[title] for title in design if title.startswith(kind + " ")}


def read_neurons(path):
    populations = read_sections(path, "population")
    return {name: keys for name, keys in populations.items() if keys.get("type", "lif") == "lif"}


def summarise(path, seconds, times, duration):
    span = (duration - SETTLED) / 1000
    counts = {name: int(np.count_nonzero(train >= SETTLED)) for name, train in times.items()}
    sizes = {name: keys.getint("size") for name, keys in read_neurons(path).items()}
    rates = {name: count / sizes[name] / span for name, count in counts.items()}
    return Run(seconds, rates, sum(counts.values()))


def run_spikesom(path, duration, folder, seed=1):
    run = measure.spikesom(
        folder, path, f"experiment.duration={duration}", f"experiment.seed={seed}"
    )
    with h5py.File(folder / "result.h5") as result:
        times = {name: result[f"spikes/{name}/timestamps"][:] for name in read_neurons(path)}
    return summarise(path, run.seconds["train"], times, duration)


def spread(nest, text, sign=1):
    """A number, or a normal distribution that may have bounds."""
    if not (normal := re.fullmatch(r"normal\((.*)\)", text)):
        return sign * float(text)
    mean, deviation, *bounds = map(float, normal[1].split(","))
    value = nest.random.normal(sign * mean, deviation)
    return nest.math.redraw(value, *bounds) if bounds else value


def create_neurons(nest, keys, model):
    # With C_m equal to tau_m, a picoampere of current is a millivolt of drive.
    names = {"C_m": "tau_m", "tau_m": "tau_m", "t_ref": "refractory", "I_e": "drive"}
    names |= {"E_L": "v_rest", "V_th": "v_threshold", "V_reset": "v_reset"}
    if "exp" in model:
        names |= {"tau_syn_ex": "tau_exc", "tau_syn_in": "tau_inh"}
    parameters = {theirs: keys.getfloat(ours, 0.0) for theirs, ours in names.items()}
    cells = nest.Create(model, keys.getint("size"), parameters)
    start = spread(nest, keys.get("v_init", str(parameters["E_L"])))
    # The precise models refuse to start at or above threshold. A spike would take them to reset.
    if not isinstance(start, float):
        drawn = np.array([start.GetValue() for _ in range(len(cells))])
        start = np.where(drawn < parameters["V_th"], drawn, parameters["V_reset"])
    cells.V_m = start
    return cells


def connect(nest, keys, nodes):
    if keys["connect"] == "one_to_one":  # one generator sends each target a train of its own
        rule = {"rule": "all_to_all"}
    elif "in_degree" in keys:
        rule = {"rule": "fixed_indegree", "indegree": keys.getint("in_degree")}
        rule["allow_multapses"] = False
    else:
        rule = {"rule": "pairwise_bernoulli", "p": keys.getfloat("probability")}
    synapse = {
        "synapse_model": "static_synapse_hpc",
        "weight": spread(nest, keys["weight"], -1 if keys.get("receptor") == "inh" else 1),
        "delay": spread(nest, keys["delay"]),
    }
    nest.Connect(nodes[keys["from"]], nodes[keys["to"]], rule, synapse)


def run_nest(path, duration, is_precise, seed=1):
    nest = start_nest(seed)
    assert nest.resolution == STEP
    projections, suffix = read_sections(path, "projection").values(), "_ps" if is_precise else ""
    jumps = all(keys.get("receptor") == "jump" for keys in projections)
    model = ("iaf_psc_delta" if jumps else "iaf_psc_exp") + suffix
    nodes, recorders = {}, {}
    for name, keys in read_sections(path, "population").items():
        if keys.get("type") == "poisson":
            nodes[name] = nest.Create(
                "poisson_generator" + suffix, 1, {"rate": float(keys["rate"])}
            )
        else:
            nodes[name] = create_neurons(nest, keys, model)
            recorders[name] = nest.Create("spike_recorder")
            nest.Connect(nodes[name], recorders[name])
    for keys in projections:
        connect(nest, keys, nodes)
    with nest.RunManager():
        started = time.perf_counter()
        nest.Run(duration)
        seconds = time.perf_counter() - started
    times = {name: np.array(recorder.events["times"]) for name, recorder in recorders.items()}
    return summarise(path, seconds, times, duration)
