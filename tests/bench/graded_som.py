"""The default map in Brian2's C++ standalone mode, written for speed: the robust code, the graded
rule, normalisation, the schedule and the help for idle neurons, as docs/som.md has them.

It is spared whatever does not change what the map learns:
- The encoders' spikes are worked out beforehand, put on the nearest step, and not timed.
- A sample starts with the earliest possible spike and lasts two volleys. The neurons are then put
  at rest, so the gap is not simulated.
- There are no lateral synapses. One extra "neuron" notes who crossed threshold first, judged by the
  slope within the step. The others' shares follow from their distance to that winner.
- Learning comes once, after the sample, and visits only the neurons that have a share.
- State is single precision, and no synapse evaluates an exponential.
"""

import brian2 as b2
import numpy as np
import standalone
from som import STEP, Trained

SHEET = """dv/dt = (exc - v) / tau_m : 1
           dexc/dt = -exc / tau_exc : 1
           level : 1 (linked)
           decided : 1 (linked)"""
JUDGE = """crossed = phase - tau_m / ms * (v_pre - level_pre) / (exc_pre - v_pre)
           is_first = int(crossed < fired_post)
           winner_post += is_first * (i - winner_post)
           fired_post = is_first * crossed + (1 - is_first) * fired_post
           decided_post = 1"""
# K(lag) is a difference of two exponentials, and each splits into a factor for either spike.
ARRIVE = """by_exc_post = exp(phase * ms / tau_exc)
            by_m_post = exp(phase * ms / tau_m)"""
AIM = """difference = by_exc * exp(-fired * ms / tau_exc) - by_m * exp(-fired * ms / tau_m)
         goal = clip(difference * tau_exc / (tau_exc - tau_m), 0, 1)
         by_exc = 0
         by_m = 0"""
PACE = """presented = t_in_timesteps
          has_won = decided * int(i == winner)
          last_win += has_won * (presented - last_win)
          boost *= 1 - 0.1 * has_won
          is_helped = int(presented % 20 == 0 and presented - last_win > patience * N)
          boost = clip(boost + is_helped * (0.1 * boost + 1e-7), 0, most_boost(t))
          down = i // columns - winner // columns
          across = i % columns - winner % columns
          fadings = steepness(t - dt) * (down * down + across * across)
          pace = decided * int(fadings < 5.3) * rate(t - dt) * exp(-fadings)
          squares *= int(pace == 0)"""
LEARN = """w += pace_pre * (goal_post - w)
           squares_pre += w * w"""
NORMALISE = "level = theta * sqrt(squares / dimensions) / (1 + boost)"
NEVER = 1e3  # ms


def latency(code, spacings):
    """In ms, of an encoder that is so many spacings from the value."""
    widths = np.abs(spacings) / code.getint("bank") / code.getfloat("width")
    return -code.getfloat("tau_m") * np.log1p(-code.getfloat("v_threshold") * (1 + widths))


def position(code, values):
    """Encoder k of a bank prefers position k."""
    low, high = code.getfloat("low"), code.getfloat("high")
    return (low + (high - low) * values) * code.getint("bank") - 0.5


def encode(samples, code):
    """Each spike's encoder and its time in ms, as samples x dimensions x spikes."""
    bank, spikes = code.getint("bank"), code.getint("spikes")
    positions = position(code, samples)[..., None]
    nearest = np.floor(positions + 1 - spikes / 2).astype(np.int32) + np.arange(spikes, dtype="i4")
    assert nearest.min() >= 0 and nearest.max() < bank
    return nearest + bank * np.arange(samples.shape[1])[:, None], latency(code, nearest - positions)


def decode(weights, design):
    """As neurons x dimensions, in the way of docs/codes.md."""
    code, som = design["encoder"], design["som"]
    bank, spikes = code.getint("bank"), code.getint("spikes")
    banks, places = weights.T.reshape(weights.shape[1], -1, bank).astype(float), np.arange(bank)
    counts = np.maximum(banks - banks.max(-1, keepdims=True) / 6, 0)
    counts /= counts.sum(-1, keepdims=True)
    mean = counts @ places
    excess = np.maximum(counts @ places**2 - mean**2 - (spikes / 4) ** 2, 0)

    tau_m, tau_exc = som.getfloat("tau_m"), som.getfloat("tau_exc")
    lags = np.linspace(0, np.log(tau_exc / tau_m) / (1 / tau_m - 1 / tau_exc), 1000)
    potentials = (np.exp(-lags / tau_exc) - np.exp(-lags / tau_m)) * tau_exc / (tau_exc - tau_m)
    first = (banks[..., :-1] + banks[..., 1:]).argmax(-1)
    pair = np.take_along_axis(banks, first[..., None] + np.arange(2), -1)
    ahead = np.diff(np.interp(pair, potentials, lags))[..., 0]
    offsets = np.linspace(0, 3, 1000)
    leads = latency(code, offsets + 0.5) - latency(code, offsets - 0.5)
    peak = first + 0.5 + np.copysign(np.interp(np.abs(ahead), leads, offsets), ahead)

    zero, one = position(code, np.arange(2))
    mean, peak = (np.clip((place - zero) / (one - zero), 0, 1) for place in (mean, peak))
    return mean + np.exp(-excess / (0.1 * (one - zero)) ** 2) * (peak - mean)


def schedule(design, count):
    """What changes every 20 samples, with a value for each sample."""
    som, stdp, inhibition = design["som"], design["stdp"], design["inhibition"]
    progress = np.arange(count + 1) // 20 * 20 / count
    widest = inhibition.getfloat("spread") * max(som.getint("rows"), som.getint("columns"))
    last = np.sqrt(inhibition.getfloat("last"))
    roots = min(np.sqrt(0.5) / widest, last / 2), last / 2, last
    rates = stdp.getfloat("learning_rate"), stdp.getfloat("last_learning_rate")
    return {
        "steepness": np.interp(progress, (0, inhibition.getfloat("ordering"), 1), roots) ** 2,
        "rate": np.interp(progress, (0, 1), rates),
        "most_boost": np.where(progress < 0.75, 0.01, 0),
    }


class Brian2Map:
    """Compiled once; each call of train() runs it from the start."""

    def __init__(self, design, samples, folder):
        standalone.start(folder, STEP, np.float32)
        # It warns that JUDGE and LEARN may depend on the order of the synapses. They do not.
        b2.BrianLogger.suppress_hierarchy("brian2.codegen.generators.base")
        som, code = design["som"], design["encoder"]
        count, dimensions = samples.shape
        inputs = dimensions * code.getint("bank")
        neurons = som.getint("rows") * som.getint("columns")
        earliest, latest = latency(code, np.array([0, code.getint("spikes") / 2]))
        steps = round(2 * (latest - earliest) / STEP)
        each_sample = b2.Clock(steps * STEP * b2.ms)
        names = {
            "tau_m": som.getfloat("tau_m") * b2.ms,
            "tau_exc": som.getfloat("tau_exc") * b2.ms,
            "theta": som.getfloat("v_threshold_per_dimension") * dimensions,
            "dimensions": dimensions,
            "columns": som.getint("columns"),
            "patience": design["inhibition"].getfloat("patience"),
        }
        for name, values in schedule(design, count).items():
            names[name] = b2.TimedArray(values, dt=each_sample.dt)
        # Rounding may put the slow clock's tick before the step at that time, or after it. So a
        # sample begins one step later, and its phase counts the ms from there.
        phase = f"phase = ((t_in_timesteps - 1) % {steps}) * {STEP}\n"

        encoder, times = encode(samples, code)
        due = np.rint((times - earliest) / STEP) + 1 + steps * np.arange(count)[:, None, None]
        encoders = b2.SpikeGeneratorGroup(inputs, encoder.ravel(), due.ravel() * STEP * b2.ms)
        self.design, self.input_spikes, self.shape = design, encoder.size, (inputs, neurons)

        judge = b2.NeuronGroup(1, "winner : integer\nfired : 1\ndecided : 1", clock=each_sample)
        judge.run_regularly(f"decided = 0\nfired = {NEVER}", when="end")
        traces = b2.NeuronGroup(
            inputs, "by_exc : 1\nby_m : 1\ngoal : 1\nfired : 1 (linked)", clock=each_sample
        )
        traces.run_regularly(AIM)
        self.learners = learners = b2.NeuronGroup(
            neurons,
            """pace : 1\nsquares : 1\nlevel : 1\nboost : 1\nlast_win : 1\nwins : 1
               winner : integer (linked)\ndecided : 1 (linked)""",
            threshold="pace > 0",
            reset="wins += int(i == winner)",
            clock=each_sample,
        )
        learners.run_regularly(PACE)
        learners.run_regularly(NORMALISE, when="end")
        sheet = b2.NeuronGroup(
            neurons, SHEET, threshold="decided == 0 and v > level", reset="", method="exact"
        )
        sheet.run_regularly("v = 0\nexc = 0", clock=each_sample)
        sheet.level = b2.linked_var(learners, "level")
        links = (traces, "fired"), (learners, "winner"), (learners, "decided"), (sheet, "decided")
        for group, name in links:
            setattr(group, name, b2.linked_var(judge, name))

        weights = np.random.default_rng(1).uniform(
            som.getfloat("w_init_min"), som.getfloat("w_init_max"), self.shape
        )
        learners.squares = (weights**2).sum(0)
        self.afferent = b2.Synapses(encoders, sheet, "w : 1", on_pre="exc_post += w")
        source, target = np.indices(self.shape).reshape(2, -1)
        self.afferent.connect(i=source, j=target)
        self.afferent.w = weights.ravel()
        # The same weights again, in the order of their neurons and on the slow clock.
        learning = b2.Synapses(learners, traces, "place : integer (constant)", on_pre=LEARN)
        learning.variables.add_reference("w", self.afferent, "w", index="place")
        target, source = np.indices(self.shape[::-1]).reshape(2, -1)
        learning.connect(i=target, j=source)
        learning.place = source * neurons + target
        arriving = b2.Synapses(encoders, traces, on_pre=phase + ARRIVE)
        arriving.connect(j="i")
        judging = b2.Synapses(sheet, judge, on_pre=phase + JUDGE, clock=b2.defaultclock)
        judging.connect()

        network = b2.Network(encoders, sheet, judge, traces, learners)
        network.add(self.afferent, learning, arriving, judging)
        standalone.build(network, (count * steps + 1) * STEP * b2.ms, names, folder)

    def train(self):
        seconds = standalone.run()
        codebook = decode(self.afferent.w[:].reshape(self.shape), self.design)
        return Trained(seconds, self.input_spikes, int(self.learners.wins[:].sum()), codebook)
