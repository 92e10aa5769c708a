"""The clustering network's taught epoch in Brian2's C++ standalone mode, written for speed.

The spike limit closes a loop that standalone mode cannot leave to Python, so one extra "neuron"
counts the cluster layer's spikes and moves from sample to sample. State is single precision,
silent inputs draw no random numbers, and spike times belong to neurons, not to synapses.
"""

from dataclasses import dataclass

import brian2 as b2
import numpy as np
import standalone

STEP = 0.5  # ms, as in the paper's GeNN model
USUAL_STIMULUS = 18  # ms; only for choosing how long to run

NEURON = """dv/dt = (v_rest - v + exc - inh) / tau_m : 1 (unless refractory)
            dexc/dt = -exc / tau_exc : 1
            dinh/dt = -inh / tau_inh : 1
            sensitivity : 1
            fired : second"""
ON_PRE = """exc_post += gain * w
            w = clip(w - a_early * int(t - fired_post < reach), w_min, w_max)"""
ON_POST = """lag = t - fired_pre
             early = int(lag <= ramp_start)
             ramp = int(lag <= ramp_end)
             paired = int(lag <= reach)
             rise = (ramp - early) * (a_plus - slope * lag / ms)
             loss = early * a_early + (paired - ramp) * a_late + (1 - paired) * a_unpaired
             w = clip(w + rise - loss, w_min, w_max)"""
CONDUCT = """ending = int(is_on > 0 and (heard >= spike_limit or t - since >= longest_stimulus))
             starting = int(is_on == 0 and t - since >= gap)
             sample += starting
             is_on += starting - ending
             heard *= 1 - starting
             since += (starting + ending) * (t - since)
             teaching = int(is_on > 0 or t - since < overhang)"""
TIMES = ("tau", "ramp", "reach", "refractory", "longest", "gap", "overhang", "inhibition_delay")


@dataclass
class Trained:
    """Spikes are means per presented sample, like the metrics of the same names."""

    seconds: float
    presented: int
    input_spikes: float
    cluster_spikes: float
    association_spikes: float


def numbers(section):
    return {
        key: float(value) * (b2.ms if key.startswith(TIMES) else 1)
        for key, value in section.items()
        if value.lstrip("-")[:1].isdigit()
    }


def add_conductor(names):
    conductor = b2.NeuronGroup(
        1,
        "sample : 1\nis_on : 1\nteaching : 1\nheard : 1\nsince : second",
        namespace=names,
    )
    conductor.is_on = conductor.teaching = 1
    conductor.run_regularly(CONDUCT, when="start")
    return conductor


def add_sources(size, conductor, switch, chance, names):
    sources = b2.NeuronGroup(
        int(size),
        f"sample : 1 (linked)\n{switch} : 1 (linked)\nlabel : 1\nfired : second",
        threshold=f"{switch} > 0 and {chance} > 0 and rand() < {chance}",
        reset="fired = t",
        namespace=names,
    )
    sources.sample = b2.linked_var(conductor, "sample")
    setattr(sources, switch, b2.linked_var(conductor, switch))
    sources.fired = -1e3 * b2.second
    return sources


def add_layer(size, lif):
    layer = b2.NeuronGroup(
        int(size),
        NEURON,
        threshold="v >= v_threshold",
        reset="v = v_reset; fired = t; sensitivity *= 1 - adaptation",
        refractory=lif["refractory"],
        method="exact",
        namespace=lif,
    )
    layer.v, layer.sensitivity, layer.fired = lif["v_rest"], 1, -1e3 * b2.second
    return layer


def add_plastic(source, target, probability, names, on_pre=ON_PRE):
    synapses = b2.Synapses(source, target, "w : 1", on_pre=on_pre, on_post=ON_POST, namespace=names)
    synapses.connect(p=probability)
    return synapses


def add_inhibition(layer, names, volley):
    size, chance = int(names["group_size"]), names["inhibition_probability"]
    synapses = b2.Synapses(layer, layer, on_pre=f"inh_post += {volley / (size * chance)}")
    synapses.connect(f"i // {size} != j // {size}", p=chance)
    return synapses


def build(design, samples, labels, folder):
    """Compiles the network for about one presentation of each sample.

    `design` is the resolved experiment in a ConfigParser; `samples` are rows of values in 0..1.
    Returns what train() needs.
    """
    standalone.start(folder, STEP, np.float32)
    cluster, code, lif = (numbers(design[name]) for name in ("cluster", "input", "lif"))
    association, teacher = numbers(design["association"]), numbers(design["teacher"])
    stdp, association_stdp = numbers(design["stdp"]), numbers(design["association_stdp"])

    rates = np.repeat(samples, int(code["group_size"]), axis=1) * code["max_rate"] / 1000  # per ms
    conductor = add_conductor(cluster | {"overhang": teacher["overhang"]})
    chances = {"chances": b2.TimedArray(rates * STEP, dt=b2.second)}
    inputs = add_sources(rates.shape[1], conductor, "is_on", "chances(sample * second, i)", chances)
    lesson = {"labels": b2.TimedArray(np.asarray(labels, float), dt=b2.second)}
    chance = str(teacher["rate"] / 1000 * STEP)
    teachers = add_sources(teacher["size"], conductor, "teaching", chance, lesson)
    teachers.run_regularly("label = labels(sample * second)")
    clusters = add_layer(cluster["groups"] * cluster["group_size"], lif)
    outputs = add_layer((max(labels) + 1) * association["group_size"], lif)
    period = cluster["gap"] + USUAL_STIMULUS * b2.ms
    kept = np.exp(-period / lif["tau_adaptation"])
    clusters.run_regularly(f"sensitivity = 1 - (1 - sensitivity) * {kept}", dt=period)

    least, most = cluster["w_init_min"], cluster["w_init_max"]
    usual = rates.sum(axis=1).mean() * lif["tau_exc"] / b2.ms * (least + most) / 2
    afferent = add_plastic(
        inputs,
        clusters,
        cluster["probability"],
        stdp | {"gain": cluster["drive"] / (usual * cluster["probability"])},
        ON_PRE.replace("gain * w", "gain * sensitivity_post * w"),
    )
    afferent.w = f"{least} + {most - least} * rand()"
    volley = association["probability"] * cluster["group_size"] * association_stdp["w_max"]
    readout = add_plastic(
        clusters,
        outputs,
        association["probability"],
        association_stdp | {"gain": association["drive"] / volley},
    )
    teaching = b2.Synapses(
        teachers,
        outputs,
        on_pre=f"""is_right = int(j // {int(association["group_size"])} == label_pre)
                   exc_post += excitation * is_right
                   inh_post += inhibition * (1 - is_right)""",
        namespace=teacher,
    )
    teaching.connect(p=teacher["probability"])
    counting = b2.Synapses(clusters, conductor, on_pre="heard_post += 1")
    counting.connect()

    monitors = [b2.SpikeMonitor(group, record=False) for group in (inputs, clusters, outputs)]
    network = b2.Network(conductor, inputs, teachers, clusters, outputs, monitors)
    network.add(afferent, readout, teaching, counting)
    network.add(add_inhibition(clusters, cluster, cluster["last_inhibition"]))
    network.add(add_inhibition(outputs, association, association["inhibition"]))
    standalone.build(network, len(samples) * period, {}, folder)
    return network, conductor, monitors


def train(built):
    """Runs from the start. Only the simulation loop is timed, not the making of synapses."""
    _, conductor, monitors = built
    seconds = standalone.run()
    presented = int(conductor.sample[0]) + 1
    spikes = (float(monitor.count[:].sum()) / presented for monitor in monitors)
    return Trained(seconds, presented, *spikes)
