"""Reads network.h5, and says what a simulator has to do with it. Times are ms."""

from __future__ import annotations

import configparser
import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import h5py
import numpy as np
from spikesom_equations import Equations

NEVER = -1e12  # the time of the latest spike, before there is one


class Spikes(NamedTuple):
    times: np.ndarray
    neurons: np.ndarray

    def pick(self, which: Any) -> Spikes:
        return Spikes(self.times[which], self.neurons[which])

    def shifted(self, span: float) -> Spikes:
        return Spikes(self.times + span, self.neurons)

    def in_order(self) -> Spikes:
        return self.pick(np.argsort(self.times, kind="stable"))


SILENCE = Spikes(np.zeros(0), np.zeros(0, int))
Activity = dict[str, Spikes]  # by population


def joined(parts: list[Spikes]) -> Spikes:
    return Spikes(*map(np.concatenate, zip(SILENCE, *parts, strict=True)))


def attributes(item: Any) -> dict[str, Any]:
    return {k: v.decode() if isinstance(v, bytes) else v.item() for k, v in item.attrs.items()}


@dataclass(eq=False)
class Population:
    name: str
    size: int
    type: str
    parameters: dict[str, Any]
    equations: Equations
    initial: np.ndarray | None = None
    # What a run takes over from earlier ones: spike times, and any of the type's own variables.
    last_spikes: np.ndarray = field(init=False)
    state: dict[str, np.ndarray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.last_spikes = np.full(self.size, NEVER)
        self.is_source = bool(self.equations.is_source)

    def constants(self, step: float) -> dict[str, float]:
        return self.equations.numbers(self.parameters, step)

    def potentials(self) -> np.ndarray:
        rest = self.constants(1)["rest"]
        return np.full(self.size, rest) if self.initial is None else self.initial


@dataclass(eq=False)
class Projection:
    """A list of synapses. Beside exc, inh and jump, the receptor `stop` silences a source."""

    name: str
    source: Population
    target: Population
    receptor: str
    pre: np.ndarray
    post: np.ndarray
    weights: np.ndarray
    delays: np.ndarray  # one for all, or one for each
    gain: float = 1.0
    target_gains: Any = 1.0
    rule: dict[str, Any] = field(default_factory=dict)

    def gains(self) -> np.ndarray:
        return np.full(self.target.size, self.gain) * self.target_gains

    def matrix(self) -> np.ndarray:
        """Pre by post, with NaN for no synapse."""
        matrix = np.full((self.source.size, self.target.size), np.nan)
        matrix[self.pre, self.post] = self.weights
        return matrix


def grid_offsets(group: Any) -> tuple[np.ndarray, np.ndarray]:
    """The distance in whole rows and columns, for each pair of cells of a stored grid."""
    rows, columns = group["weights"].shape
    row, column = np.divmod(np.arange(rows * columns), columns)
    halves = 2 * column + row % 2 * ("staggered" in group.attrs)
    return abs(row[:, None] - row), abs(halves[:, None] - halves) // 2


def read_projection(name: str, group: Any, populations: dict[str, Population]) -> Projection:
    given, weights = attributes(group), group["weights"][:]
    if given["layout"] == "sparse":
        pre, post = group["pre"][:], group["post"][:]
    else:
        if given["layout"] == "grid":
            weights = weights[grid_offsets(group)]
        pre, post = np.nonzero((weights != 0) | ~np.signbit(weights))
        weights = weights[pre, post]
    return Projection(
        name,
        populations[given["from"]],
        populations[given["to"]],
        given["receptor"],
        pre.astype(np.int32),
        post.astype(np.int32),
        weights.astype(float),
        given["delay"] + (group["delays"][:] if "delays" in group else np.zeros(1)),
        given["gain"],
        group["target_gains"][:].astype(float) if "target_gains" in group else 1.0,
        attributes(group["plasticity"]) if "plasticity" in group else {},
    )


def by_index(group: Any) -> list[tuple[str, Any]]:
    return sorted(group.items(), key=lambda item: item[1].attrs["index"])


class Network:
    def __init__(self, file: h5py.File) -> None:
        self.file, self.model = file, attributes(file)["model"]
        export = attributes(file["export"])
        self.step, self.time_scale = export["step"], export["time_scale"]
        self.trained = bool(export["trained"])
        self.prefix = ""  # of the names of a later stage's parts
        self.experiment = configparser.RawConfigParser(delimiters="=", strict=False)
        self.experiment.read_string(file["experiment"][()].decode())
        self.seed = self.experiment.getint("experiment", "seed")
        self.types, self.rules = (
            {name: Equations(**attributes(group)) for name, group in file["export"][kind].items()}
            for kind in ("types", "rules")
        )
        self.populations: dict[str, Population] = {}
        for name, group in by_index(file["network/populations"]):
            given = attributes(group)
            initial = group["initial"][:] if "initial" in group else None
            size, kind = given["size"], given["type"]
            if kind not in self.types:
                raise SystemExit(f"{file.filename}: population {name} has the unknown type {kind}")
            self.populations[name] = Population(name, size, kind, given, self.types[kind], initial)
        self.projections = {
            name: read_projection(name, group, self.populations)
            for name, group in by_index(file["network/projections"])
        }

    def keys(self, section: str) -> dict[str, Any]:
        """A section of the experiment, with its numbers as floats."""

        def parsed(text: str) -> float | str:
            try:
                return float(text)
            except ValueError:
                return text

        return {key: parsed(text) for key, text in self.experiment[section].items()}

    def stages(self) -> list[Network]:
        """Each map of a row as a network of its own, which shares its parts with this one."""
        count = int(self.keys("som").get("stages", 1)) if self.model == "som" else 1
        if count == 1:
            return [self]
        views = [copy.copy(self) for _ in range(count)]
        for number, view in enumerate(views, 1):
            view.prefix = prefix = f"stage{number}_" if number > 1 else ""
            view.populations = {prefix + p: self.populations[prefix + p] for p in ("inputs", "map")}
            names = prefix + "afferent", prefix + "lateral"
            view.projections = {name: self.projections[name] for name in names}
        return views

    def rule_code(self, projection: Projection) -> tuple[list[str], str, str]:
        return self.rules[projection.rule["rule"]].rule_code(bool(projection.delays.any()))

    def rule_constants(self, projection: Projection) -> dict[str, float]:
        return self.rules[projection.rule["rule"]].numbers(projection.rule, self.step)

    def wired(self) -> list[Projection]:
        return [projection for projection in self.projections.values() if len(projection.pre)]

    def steps(self, times: Any) -> np.ndarray:
        """The nearest step. A neuron that ticks feels all that came since its last tick alike."""
        ticks = any(population.equations.tick for population in self.populations.values())
        return np.floor(times / self.step + (1e-9 if ticks else 0.5)).astype(np.int64)


@dataclass
class Plan:
    """What stays the same over the runs of one simulator.

    A run is a row of slots, each of which starts at rest and is awake for `span` steps. A spike
    that is found in step n, counted from 0, has the time (n + 1) * step.
    """

    span: int
    period: int  # steps
    slots: int
    capacity: int  # the most spikes of one source population in a run
    plastic: tuple[str, ...] = ()  # projections whose rules act
    varying: tuple[str, ...] = ()  # projections whose weights the host sets between runs
    # A zero-delay projection by which a population inhibits itself. Of the neurons that are over
    # threshold only the earliest fires, and its inhibition is dated back to when it crossed.
    contest: Projection | None = None
    # A projection whose gain is divided by the length of each target's weights, slot by slot.
    normalised: Projection | None = None


class Simulator(Protocol):
    def run(self, inputs: Activity) -> Activity:
        """Takes gains, rules and history as they now are. Gives the spikes of all but sources."""

    def collect(self) -> None:
        """Brings learnt weights back into the network."""


class Generated:
    """What the simulators that generate code from equations share. Projections go by number."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan = network, plan
        self.shared = dict(step=network.step, never=NEVER, span=plan.span, period=plan.period)
        self.numbers = {projection: i for i, projection in enumerate(network.wired())}

    def is_graded(self, projection: Projection) -> bool:
        """Whether it learns on lateral inhibition as well as on firing."""
        plastic = projection.name in self.plan.plastic
        return plastic and "inhibition" in self.network.rule_code(projection)[2]

    def teaches(self, projection: Projection) -> bool:
        """Whether it is the lateral inhibition of a population that learns so."""
        is_lateral = projection.source is projection.target and projection.receptor == "inh"
        return is_lateral and self.takes_lessons(projection.target)

    def takes_lessons(self, population: Population) -> bool:
        return any(map(self.is_graded, self.incoming(population)))

    def incoming(self, population: Population) -> dict[Projection, int]:
        return {p: i for p, i in self.numbers.items() if p.target is population}

    def contests(self, population: Population) -> bool:
        return self.plan.contest is not None and self.plan.contest.target is population

    def start(self, population: Population, inputs: Activity) -> dict[str, Any]:
        """The values that a run starts from. A source's `steps` are those in which it fires, neuron
        by neuron, each part ended by one that never comes. A second spike in a step waits."""
        size, values = population.size, {"last": population.last_spikes}
        if population.is_source:
            times, neurons = inputs.get(population.name, SILENCE)
            order, steps = np.lexsort((times, neurons)), np.full(self.plan.capacity + size, -NEVER)
            neurons = neurons[order].astype(int)
            steps[np.arange(len(order)) + neurons] = self.network.steps(times[order]) - 1
            starts = np.searchsorted(neurons, np.arange(size)) + np.arange(size)
            return values | {"steps": steps, "cursor": starts.astype(float), "due": steps[starts]}
        for name in population.equations.variables.split():
            values[name] = population.state.get(name, np.zeros(size))
        values |= {f"gain{i}": p.gains() for p, i in self.incoming(population).items()}
        return values | dict.fromkeys(["v", "before"], population.potentials())
