"""The map with the paper's values in Brian2's C++ standalone mode, written for speed.

The encoders' spikes are worked out beforehand and not timed. Traces belong to neurons, so an
arriving spike evaluates no exponential.
"""

from dataclasses import dataclass

import brian2 as b2
import numpy as np
import standalone

STEP = 0.1  # ms, as in the paper


@dataclass
class Trained:
    seconds: float
    input_spikes: int
    map_spikes: int
    codebook: np.ndarray


def latencies(samples, code):
    """Samples x encoders, in ms; infinite where an encoder does not fire."""
    bank, low, high = code.getint("bank"), code.getfloat("low"), code.getfloat("high")
    apart = np.abs((low + (high - low) * samples)[..., None] - (np.arange(bank) + 0.5) / bank)
    distance = np.minimum(apart, 1 - apart).reshape(len(samples), -1)
    share = code.getfloat("v_threshold") * np.exp((distance / code.getfloat("width")) ** 2 / 2)
    times = -code.getfloat("tau_m") * np.log1p(-share)
    return np.where(times <= code.getfloat("stimulus"), times, np.inf)


def decode(weights, code):
    """The circular mean of each bank, as neurons x dimensions."""
    bank, low, high = code.getint("bank"), code.getfloat("low"), code.getfloat("high")
    turns = np.exp(2j * np.pi * (np.arange(bank) + 0.5) / bank)
    angles = np.angle(weights.T.reshape(weights.shape[1], -1, bank) @ turns) / (2 * np.pi) % 1
    return np.clip((angles - low) / (high - low), 0, 1)


def torus_distances(side):
    row, column = np.divmod(np.arange(side * side), side)
    down, across = (np.abs(axis[:, None] - axis) for axis in (row, column))
    return np.hypot(np.minimum(down, side - down), np.minimum(across, side - across)) / side


TRACE_RULE = {
    "on_pre": """exc_post += w
                 w = clip(w - a_minus * (1 - y_post) * int(y_post > gate), 0, 1)""",
    "on_post": """lag = t - arrival(t, i)
                  x = exp(-abs(lag) / tau_plus)
                  change = a_plus * (1 - x - w + offset) * int(lag > 0 * ms and x > gate)
                  w = clip(w + change, 0, 1)""",
}


class Brian2Map:
    """Compiled once; each call of train() runs it from the start."""

    def __init__(self, design, samples, folder):
        standalone.start(folder, STEP)
        som, code, stdp = design["som"], design["encoder"], design["stdp"]
        self.code, side = code, som.getint("rows")
        period = code.getfloat("stimulus") + code.getfloat("gap")
        times = latencies(samples, code) + period * np.arange(len(samples))[:, None]
        times = np.ceil(times / STEP) * STEP
        sample, encoder = np.nonzero(np.isfinite(times))
        self.input_spikes, self.shape = len(sample), (times.shape[1], side * side)

        names = {
            key: float(value) * (b2.ms if key.startswith("tau") else 1)
            for key, value in [*som.items(), *stdp.items()]
            if value[0].isdigit()
        }
        theta, duration = (
            names["v_threshold_per_dimension"] * samples.shape[1],
            period * len(samples) * b2.ms,
        )
        names |= {
            "theta": theta,
            "period": period * b2.ms,
            "duration": duration,
            "far": design["inhibition"].getfloat("strongest") * theta,
            "arrival": b2.TimedArray(np.minimum(times, 1e9) * b2.ms, dt=period * b2.ms),
        }
        encoders = b2.SpikeGeneratorGroup(times.shape[1], encoder, times[sample, encoder] * b2.ms)
        sheet = b2.NeuronGroup(
            side * side,
            """dv/dt = (exc - inh - v) / tau_m : 1 (unless refractory)
               dexc/dt = -exc / tau_exc : 1
               dinh/dt = -inh / tau_inh : 1
               dy/dt = -y / tau_minus : 1""",
            threshold="v >= theta",
            reset="v = 0; y = 1",
            refractory=names["refractory"] * b2.ms,
            method="exact",
        )
        self.afferent = b2.Synapses(encoders, sheet, "w : 1", **TRACE_RULE)
        self.afferent.connect()
        self.afferent.w = np.random.default_rng(1).uniform(
            names["w_init_min"], names["w_init_max"], self.shape[0] * self.shape[1]
        )
        lateral = b2.Synapses(
            sheet,
            sheet,
            "start : 1 (constant)",
            on_pre="inh_post += far - (far - start) * exp(-t / duration)",
        )
        source, target = np.nonzero(~np.eye(side * side, dtype=bool))
        distance = torus_distances(side)[source, target]
        inhibition = design["inhibition"]
        near = distance <= inhibition.getfloat("radius", 0.3) + 1e-9
        lateral.connect(i=source, j=target)
        lateral.start = np.where(
            near, inhibition.getfloat("near", 4) * theta * distance, names["far"]
        )
        self.monitor = b2.SpikeMonitor(sheet, record=False)
        network = b2.Network(encoders, sheet, self.afferent, lateral, self.monitor)
        standalone.build(network, duration, names, folder)

    def train(self):
        seconds = standalone.run()
        codebook = decode(self.afferent.w[:].reshape(self.shape), self.code)
        return Trained(seconds, self.input_spikes, int(self.monitor.count[:].sum()), codebook)
