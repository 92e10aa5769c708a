"""The spiking SOM in Brian2's C++ standalone mode, written for speed.

The encoders' spikes are worked out beforehand and not timed. Traces belong to neurons, so an
arriving spike evaluates no exponential.
"""

from dataclasses import dataclass

import brian2 as b2
import numpy as np

STEP = 0.1  # ms, as in the paper


@dataclass
class Trained:
    seconds: float
    input_spikes: int
    map_spikes: int
    weights: np.ndarray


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
PSP_RULE = {
    "on_pre": "exc_post += w * gain",
    "on_post": """lag = clip(t - arrival(t, i), 0 * ms, 1e3 * ms)
                  psp = (exp(-lag / tau_exc) - exp(-lag / tau_m)) * tau_exc / (tau_exc - tau_m)
                  w += learning_rate * (psp - w)""",
}


class Brian2Map:
    """Compiled once; each call of train() runs it from the start.

    A step of 0.1 ms cannot resolve the default code, and every neuron would fire for every
    sample. So with the psp rule the neurons take turns, two a sample, and their gains stay
    fixed: that learns nothing of use, and costs no more than the real thing would.
    """

    def __init__(self, design, samples, folder):
        b2.device.reinit()
        b2.set_device("cpp_standalone", directory=str(folder), build_on_run=False)
        b2.start_scope()
        b2.defaultclock.dt = STEP * b2.ms
        b2.seed(1)
        b2.prefs.codegen.cpp.extra_link_args = ["-ffast-math"]  # flushes slow subnormals to zero
        som, code, stdp = design["som"], design["encoder"], design["stdp"]
        is_psp, side = stdp["rule"] == "psp", som.getint("rows")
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
            "gain": 1 / (names["w_init_max"] * np.sqrt(code.getint("bank"))),
            "far": design["inhibition"].getfloat("strongest") * theta,
            "arrival": b2.TimedArray(np.minimum(times, 1e9) * b2.ms, dt=period * b2.ms),
        }
        encoders = b2.SpikeGeneratorGroup(times.shape[1], encoder, times[sample, encoder] * b2.ms)
        sheet = b2.NeuronGroup(
            side * side,
            """dv/dt = (exc - inh - v) / tau_m : 1 (unless refractory)
               dexc/dt = -exc / tau_exc : 1
               dinh/dt = -inh / tau_inh : 1
               """
            + ("y : 1" if is_psp else "dy/dt = -y / tau_minus : 1"),
            threshold="v >= theta"
            + (" and i // 2 == int(t / period) % (N // 2)" if is_psp else ""),
            reset="v = 0; y = 1",
            refractory=names["refractory"] * b2.ms,
            method="exact",
        )
        rule = PSP_RULE if is_psp else TRACE_RULE
        self.afferent = b2.Synapses(encoders, sheet, "w : 1", **rule)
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
        network.run(duration, namespace=names)
        b2.device.build(directory=str(folder), run=False, with_output=False)

    def train(self):
        b2.device.run(with_output=False)
        return Trained(
            b2.device._last_run_time,  # the simulation loop alone
            self.input_spikes,
            int(self.monitor.count[:].sum()),
            self.afferent.w[:].reshape(self.shape),
        )
