"""model = network against NEST, Brian2 and libsonata."""

import sys
from pathlib import Path

import h5py
import libsonata
import numpy as np
import pytest
from scipy.stats import ks_2samp

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "bench"))
import circuits  # noqa: E402
import cuba  # noqa: E402


def write_table(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.17g", ",", header=header, comments="")


def write_experiment(path, duration, sections):
    sections = {"experiment": {"model": "network", "duration": duration}} | sections
    path.write_text(
        "".join(
            f"[{title}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
            for title, keys in sections.items()
        )
    )
    return path


def listed_input(folder, trains):
    neurons = np.repeat(np.arange(len(trains)), [len(train) for train in trains])
    write_table(folder / "input.csv", "neuron,time", neurons, np.concatenate(trains))
    return {"type": "spike_list", "size": len(trains), "spikes": "input.csv"}


def test_feed_forward_spike_times_are_those_of_nest(spikesom, tmp_path):
    random = np.random.default_rng(1)
    duration, size = 1000.0, 30
    trains = [np.sort(random.uniform(1, duration - 50, 40)) for _ in range(size)]
    lif = {"size": size, "tau_m": 10, "tau_exc": 3, "tau_inh": 7, "v_threshold": 15, "drive": 10}
    sections = {"population input": listed_input(tmp_path, trains)}
    sections |= {"population first": lif, "population second": lif}

    nest = cuba.start_nest()
    layers = {"input": nest.Create("spike_generator", size, {"precise_times": True})}
    for generator, train in zip(layers["input"], trains, strict=True):
        generator.spike_times = train
    same = {"C_m": 10.0, "tau_m": 10.0, "tau_syn_ex": 3.0, "tau_syn_in": 7.0, "t_ref": 2.0}
    same |= {"V_th": 15.0, "I_e": 10.0, "E_L": 0.0, "V_reset": 0.0, "V_m": 0.0}
    recorders = {}
    for source, target in ("input", "first"), ("first", "second"):
        layers[target] = nest.Create("iaf_psc_exp_ps", size, same)
        recorders[target] = nest.Create("spike_recorder")
        nest.Connect(layers[target], recorders[target])
        for receptor, sign, chance in ("exc", 1, 0.4), ("inh", -1, 0.1):
            pre, post = np.nonzero(random.random((size, size)) < chance)
            weights = random.uniform(1, 10, len(pre)).astype(np.float32).astype(float)
            delays = random.integers(1, 50, len(pre)) * cuba.STEP  # NEST's lie on its grid
            name = f"{target}_{receptor}"
            write_table(tmp_path / name, "pre,post,weight,delay", pre, post, weights, delays)
            keys = {"from": source, "to": target, "receptor": receptor}
            sections[f"projection {name}"] = keys | {"connect": "list", "synapses": name}
            for i, j, weight, delay in zip(pre, post, sign * weights, delays, strict=True):
                synapse = {"weight": weight, "delay": delay}
                nest.Connect(layers[source][int(i)], layers[target][int(j)], syn_spec=synapse)
    nest.Simulate(duration)
    spikesom(write_experiment(tmp_path / "layers.ini", duration, sections))

    with h5py.File(tmp_path / "layers.h5") as result:
        for name, recorder in recorders.items():
            times = np.array(recorder.events["times"])
            neurons = np.array(recorder.events["senders"]) - layers[name][0].global_id
            order = np.argsort(times)
            assert len(times) > 200
            np.testing.assert_array_equal(result[f"spikes/{name}/node_ids"], neurons[order])
            worst = np.abs(result[f"spikes/{name}/timestamps"] - times[order]).max()
            print(f"{name}: {len(times)} spikes, at most {worst:.1e} ms apart")
            assert worst < 1e-8


def firing_statistics(run, duration, settled=200):
    """Each neuron's rate, the coefficient of variation of each busy one, and all intervals."""
    trains = [run.times[(run.neurons == i) & (run.times > settled)] for i in range(cuba.NEURONS)]
    intervals = [np.diff(train) for train in trains]
    rates = np.array([len(train) for train in trains]) / (duration - settled) * 1000
    variations = np.array([gaps.std() / gaps.mean() for gaps in intervals if len(gaps) >= 5])
    return rates, variations, np.concatenate(intervals)


def test_cuba_fires_as_in_brian2(tmp_path, build_dir):
    """The network is chaotic, and its mean rate varies by 4% from one wiring to the next."""
    duration, seeds, program = 2000.0, range(1, 7), build_dir / "spikesom"
    pooled = []
    for runs in (
        [cuba.run_spikesom(duration, tmp_path, seed, program) for seed in seeds],
        [cuba.run_brian2(duration, tmp_path, seed) for seed in seeds],
    ):
        each = [firing_statistics(run, duration) for run in runs]
        pooled.append([np.concatenate(statistic) for statistic in zip(*each, strict=True)])
    for name, ours, theirs in zip(("rate", "variation", "interval"), *pooled, strict=True):
        distance = ks_2samp(ours, theirs).statistic
        print(f"{name}: {ours.mean():.3f} and {theirs.mean():.3f}; KS distance {distance:.3f}")
        assert ours.mean() == pytest.approx(theirs.mean(), rel=0.06)
        assert distance < 0.05


@pytest.mark.parametrize(
    ("experiment", "duration", "share", "hertz"),
    [("brunel.ini", 300.0, 0.05, 0), ("microcircuit.ini", 800.0, 0.12, 0.2)],
)
def test_circuits_fire_at_the_rates_of_nest(
    tmp_path, source_dir, experiment, duration, share, hertz
):
    """The margins are what one wiring differs from the next. NEST runs on its grid."""
    path = source_dir / "experiments" / experiment
    ours = circuits.run_spikesom(path, duration, tmp_path).rates
    theirs = circuits.run_nest(path, duration, is_precise=False).rates
    print(ours, theirs)
    assert ours == pytest.approx(theirs, rel=share, abs=hertz)


VARIANTS = [(d, p) for d in ("additive", "multiplicative") for p in ("all", "nearest")]


def brian2_weights(trains, duration, step):
    """One target neuron per variant of pair STDP."""
    import brian2 as b2
    from brian2 import ms

    b2.prefs.codegen.target = "numpy"
    b2.defaultclock.dt = step * ms
    sources = np.repeat(np.arange(len(trains)), [len(train) for train in trains])
    inputs = b2.SpikeGeneratorGroup(len(trains), sources, np.concatenate(trains) * ms)
    cells = b2.NeuronGroup(
        len(VARIANTS),
        """dv/dt = (1.5 - v + current) / (20*ms) : 1 (unless refractory)
        dcurrent/dt = -current / (5*ms) : 1""",
        threshold="v > 1",
        reset="v = 0",
        refractory=2 * ms,
        method="exact",
    )
    synapses = b2.Synapses(
        inputs,
        cells,
        """w : 1
        soft : 1 (constant)
        sums : 1 (constant)
        dx/dt = -x / (17*ms) : 1 (event-driven)
        dy/dt = -y / (34*ms) : 1 (event-driven)""",
        on_pre="current += w; x = sums*x + 1; w = clip(w - 0.03*y*(1 - soft + soft*w), 0, 1)",
        on_post="y = sums*y + 1; w = clip(w + 0.05*x*(1 - soft*w), 0, 1)",
        delay=2 * ms,
    )
    synapses.connect()
    synapses.w = 0.4
    for target, (dependence, pairing) in enumerate(VARIANTS):
        synapses.soft[:, target] = float(dependence == "multiplicative")
        synapses.sums[:, target] = float(pairing == "all")
    b2.Network(inputs, cells, synapses).run(duration * ms, namespace={})
    return np.array([synapses.w[:, target] for target in range(len(VARIANTS))])


def test_brian2_stdp_converges_on_ours_as_its_step_shrinks(spikesom, tmp_path):
    random = np.random.default_rng(1)
    duration = 100.0
    trains = [np.cumsum(random.uniform(2, 23, 4)) for _ in range(10)]
    sections = {"population input": listed_input(tmp_path, trains)}
    for i, (dependence, pairing) in enumerate(VARIANTS):
        sections[f"population cell{i}"] = {"size": 1, "drive": 1.5}
        sections[f"projection p{i}"] = (
            {"from": "input", "to": f"cell{i}", "weight": 0.4, "delay": 2}
            | {"plasticity": "pair", "dependence": dependence, "pairing": pairing}
            | {"tau_plus": 17, "tau_minus": 34, "a_plus": 0.05, "a_minus": 0.03}
        )
    spikesom(write_experiment(tmp_path / "stdp.ini", duration, sections))
    with h5py.File(tmp_path / "stdp.h5") as result:
        ours = np.array([result[f"network/projections/p{i}/weights"][:, 0] for i in range(4)])
    assert np.abs(ours - 0.4).mean(axis=1).min() > 0.02

    errors = [
        np.abs(brian2_weights(trains, duration, step) - ours).mean(axis=1)
        for step in (0.5, 0.05, 0.005)
    ]
    print("mean error of each variant, by step:", errors)
    assert (errors[2] < errors[1]).all() and (errors[1] < errors[0]).all()
    assert (errors[2] < errors[0] / 30).all()
    assert errors[2].max() < 2e-4


def test_libsonata_reads_spikes_and_potentials(spikesom, tmp_path):
    cells = {"size": 3, "tau_m": 10, "drive": 2, "v_init": "0, 0.25, 0.5"}
    cells |= {"record_potentials": "0, 2", "potential_interval": 0.5}
    spikesom(write_experiment(tmp_path / "cells.ini", 8, {"population cells": cells}))
    path = str(tmp_path / "cells.h5")

    spikes = libsonata.SpikeReader(path)["cells"]
    assert spikes.sorting == "by_time"
    neurons, times = zip(*spikes.get(), strict=True)
    assert neurons == (2, 1, 0)
    np.testing.assert_allclose(times, 10 * np.log([1.5, 1.75, 2]), rtol=1e-13)

    report = libsonata.ElementReportReader(path)["cells"]
    assert report.times == (0, 8, 0.5) and report.data_units == "mV"
    frames = report.get(node_ids=[2], tstop=4.0)
    np.testing.assert_allclose(frames.data[:, 0], 2 - 1.5 * np.exp(-frames.times / 10), rtol=1e-6)
