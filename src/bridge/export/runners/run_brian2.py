"""Runs the network in this folder on Brian2, as C++ standalone or with Brian2CUDA."""

from __future__ import annotations

import argparse
import importlib
import os
import tempfile
from pathlib import Path
from typing import Any

import brian2 as b2
import numpy as np
import spikesom_host as host
from spikesom_equations import CONTEST, IS_AWAKE, SOURCE_FORGETS
from spikesom_network import (
    NEVER,
    Activity,
    Generated,
    Network,
    Plan,
    Population,
    Projection,
    Spikes,
)

NOW = "((t_in_timesteps + 1) * step)"

# Most of the compiler's time would go on reading the same headers for each file.
HEADERS = '#include <fstream>\n#include <iostream>\n#include "objects.h"\n'
PRECOMPILE = """
$(OBJS): headers.h.gch
$(OBJS): private CXXFLAGS += -include headers.h
headers.h.gch: headers.h
\t$(CXX) $(CXXFLAGS) -x c++-header $< -o $@
"""


def declared(*names: str) -> str:
    return "".join(f"{name} : 1\n" for name in names)


class Brian(Generated):
    """Compiles once, and then starts the program afresh for each run, with that run's values."""

    def __init__(self, network: Network, plan: Plan, arguments: argparse.Namespace) -> None:
        super().__init__(network, plan)
        self.folder = Path(tempfile.mkdtemp(prefix="brian2-", dir=arguments.build))
        device = "cuda_standalone" if arguments.cuda else "cpp_standalone"
        b2.set_device(device, build_on_run=False)
        b2.device.reinit()
        b2.device.activate(build_on_run=False)
        b2.defaultclock.dt = network.step * b2.ms
        self.playlists: dict[Population, Any] = {}
        self.groups = {p: self.add_group(p) for p in network.populations.values()}
        self.synapses = {p: self.add_synapses(p) for p in network.wired()}
        self.monitors = {
            p.name: b2.SpikeMonitor(group, ["age"] if self.contests(p) else [])
            for p, group in self.groups.items()
            if not p.is_source
        }
        whole = b2.Network(self.groups, self.synapses, self.monitors)
        whole.run(plan.slots * plan.period * network.step * b2.ms, namespace={})
        if not arguments.cuda:
            (self.folder / "headers.h").write_text(HEADERS)
            (self.folder / "GNUmakefile").write_text(f"include makefile\n{PRECOMPILE}")
        b2.device.build(str(self.folder), run=False, with_output=False)
        if arguments.compile_only:
            raise host.Finished(f"compiled in {self.folder}, and not run", {})

    def add_source(self, population: Population) -> Any:
        steps = b2.TimedArray(np.zeros(self.plan.capacity + population.size), dt=b2.second)
        self.playlists[population] = steps
        group = b2.NeuronGroup(
            population.size,
            declared("cursor", "due", "last"),
            threshold="t_in_timesteps >= due",
            reset=f"cursor += 1\ndue = steps(cursor * second)\nlast = {NOW}",
            namespace=self.shared | {"steps": steps},
        )
        if self.plan.plastic and self.plan.slots > 1:
            group.run_regularly(f"last += int({SOURCE_FORGETS}) * (never - last)", when="end")
        return group

    def add_group(self, population: Population) -> Any:
        group = self.add_source(population) if population.is_source else self.add_cells(population)
        # As in spikesom, neurons fire before the spikes of the same instant arrive.
        group.resetter["spike"].when = "before_synapses"
        return group

    def add_cells(self, population: Population) -> Any:
        code = population.equations
        (names, asleep), update, threshold = code.neuron_code(), f"{code.on_step}\n", code.fires_if
        names += [f"gain{i}" for i in self.incoming(population).values()]
        events = {}
        if self.contests(population):
            names += ["age", "best", "first"]  # the greatest age among its rivals, and whose
            events["crossing"] = "v >= v_threshold"
            update += CONTEST + "best = -1\n"
            threshold = "v >= v_threshold and (age > best or (age == best and i < first))"
        if self.plan.normalised and self.plan.normalised.target is population:
            names += ["squares", "length"]
            update += "length += int(t_in_timesteps % period == 0) * (sqrt(squares) - length)"
        threshold = f"({threshold}) and {IS_AWAKE}"
        if self.takes_lessons(population):
            names += ["heard", "has_fired"]  # in this step: lateral inhibition, and its own spike
            events["lesson"] = "heard + has_fired > 0"
            update += "\nheard = 0"
        group = b2.NeuronGroup(
            population.size,
            declared(*names),
            threshold=threshold,
            reset=f"last = {NOW}\n{code.on_firing}",
            events=events,
            namespace=self.shared | population.constants(self.network.step),
        )
        group.run_regularly(f"{update}\n{asleep}", when="groups")
        if self.contests(population):
            group.set_event_schedule("crossing", when="after_groups")
        if self.takes_lessons(population):
            group.run_regularly(f"has_fired = int({threshold})", when="after_thresholds", order=-3)
            group.set_event_schedule("lesson", when="after_thresholds", order=-2)
        return group

    def delivery(self, projection: Projection) -> str:
        if projection.receptor == "stop":
            return "due_post = -never"
        amount = f"w * gain{self.numbers[projection]}_post"
        if projection is self.plan.normalised:
            amount += " / length_post"
        variable = "v" if projection.receptor == "jump" else f"g_{projection.receptor}"
        code = f"{variable}_post += {amount}"
        if projection.receptor == "jump":
            code += " * int(t_in_timesteps + 1 >= ready_post)"
        if projection is self.plan.contest:
            code += f"\nv_post -= {amount} * age_pre / {projection.target.parameters['tau_m']!r}"
        return code

    def learning(self, projection: Projection) -> tuple[str, str, str]:
        """The variables of its rule, and the code for an arrival and for a firing."""
        memory, arrival, firing = self.network.rule_code(projection)
        model = "".join(
            f"{name} : 1 (shared)\n" for name in self.network.rule_constants(projection)
        )
        arrived, fired = memory[:2] or ("last_pre", "last_post")
        if projection is self.plan.normalised:
            change = "old = w\n{}\nsquares_post += w**2 - old**2"
            arrival, firing = arrival and change.format(arrival), change.format(firing)
        age = " - age_post" if self.contests(projection.target) else ""
        if self.is_graded(projection):  # all learn at the time of the winner's spike
            firing = f"inhibition = heard_post * (1 - has_fired_post)\n{firing}"
            age = age and " - clip(age_post, best_post, inf)"
        arrival = arrival and f"\nnow = {NOW}\nlag = now - {fired}\n{arrival}"
        firing = f"now = {NOW}\nlag = clip(now{age} - {arrived}, 0, inf)\n{firing}"
        return model + declared(*memory), arrival, firing

    def add_synapses(self, projection: Projection) -> Any:
        plastic = projection.name in self.plan.plastic
        model, arrival, firing = self.learning(projection) if plastic else ("", "", None)
        on_pre, on_event = {"pre": self.delivery(projection) + arrival}, {"pre": "spike"}
        if projection is self.plan.contest:
            on_event["claim"] = "crossing"
            on_pre["claim"] = (
                "wins = int(age_pre > best_post or (age_pre == best_post and i < first_post))\n"
                "best_post = wins * age_pre + (1 - wins) * best_post\n"
                "first_post = wins * i + (1 - wins) * first_post"
            )
        if self.teaches(projection):
            on_event["teach"] = "spike"
            on_pre["teach"] = f"heard_post += w * gain{self.numbers[projection]}_post"
        delays = self.network.steps(projection.delays) * self.network.step * b2.ms
        synapses = b2.Synapses(
            self.groups[projection.source],
            self.groups[projection.target],
            declared("w") + model,
            on_pre=on_pre,
            on_post=firing,
            on_event=on_event | {"post": "lesson" if self.is_graded(projection) else "spike"},
            delay={"pre": delays[0]} if len(delays) == 1 else None,
            namespace=self.shared,
        )
        synapses.connect(i=projection.pre, j=projection.post)
        synapses.w = projection.weights
        if len(delays) > 1:
            synapses.delay = delays
        if plastic:
            synapses.post.when = "after_thresholds"
        if self.teaches(projection):
            synapses.teach.when, synapses.teach.order = "after_thresholds", -3
        if plastic and self.network.rule_code(projection)[0]:
            synapses.arrived = synapses.fired = np.full(len(projection.pre), NEVER)
        if projection is self.plan.contest:
            synapses.claim.when, synapses.claim.order = "before_thresholds", 1
        return synapses

    def values(self, inputs: Activity) -> dict[Any, Any]:
        values = {}
        for population, group in self.groups.items():
            for name, value in self.start(population, inputs).items():
                key = self.playlists[population] if name == "steps" else getattr(group, name)
                values[key] = value
        for projection, synapses in self.synapses.items():
            target = self.groups[projection.target]
            if projection.name in self.plan.plastic + self.plan.varying:
                values[synapses.w] = projection.weights
            if projection.name in self.plan.plastic:
                constants = self.network.rule_constants(projection)
                values |= {getattr(synapses, k): v for k, v in constants.items()}
            if projection is self.plan.normalised:
                values[target.squares] = 1e-12 + np.bincount(projection.post, projection.weights**2)
        return values

    def run(self, inputs: Activity) -> Activity:
        # Brian leaves a file behind for each array of each run.
        arrays = self.folder / "static_arrays"
        kept = set(arrays.iterdir())
        b2.device.run(str(self.folder), with_output=False, run_args=self.values(inputs))
        for path in set(arrays.iterdir()) - kept:
            path.unlink()
        for name in self.plan.plastic:
            projection = self.network.projections[name]
            projection.weights = np.array(self.synapses[projection].w[:])
        activity = {}
        for name, monitor in self.monitors.items():
            times = (np.round(monitor.t[:] / b2.ms / self.network.step) + 1) * self.network.step
            if self.contests(self.network.populations[name]):
                times = host.dated_back(times, monitor.age[:])
            activity[name] = Spikes(times, monitor.i[:].astype(int))
        return activity

    def collect(self) -> None:
        """Each run has done so already."""


def prepare_cuda(capability: float | None) -> None:
    importlib.import_module("brian2cuda")
    cuda = b2.prefs.devices.cuda_standalone.cuda_backend
    # CUDA 13 no longer compiles as C++11, which is what Brian asks for.
    cuda.extra_compile_args_nvcc += ["-std=c++17"]
    flags = b2.prefs.codegen.cpp.extra_compile_args_gcc
    b2.prefs.codegen.cpp.extra_compile_args_gcc = [f.replace("c++11", "c++17") for f in flags]
    if capability:
        cuda.detect_gpus, cuda.gpu_id, cuda.compute_capability = False, 0, capability


def main() -> None:
    parser = host.options(__doc__)
    parser.add_argument("--cuda", action="store_true", help="use Brian2CUDA")
    parser.add_argument("--capability", type=float, help="compile for this GPU, such as 7.5")
    parser.add_argument("--compile-only", action="store_true", help="stop before the first run")
    arguments = parser.parse_args()
    b2.prefs.devices.cpp_standalone.extra_make_args_unix = [f"-j{os.cpu_count()}"]
    b2.prefs.codegen.cpp.extra_compile_args_gcc = ["-w", "-O2", "-std=c++11"]
    for warner in "codegen.generators.base", "input.timedarray":  # both orders and grids are meant
        b2.BrianLogger.suppress_hierarchy(f"brian2.{warner}")
    if arguments.cuda:
        prepare_cuda(arguments.capability)
    backend = f"Brian2 {b2.__version__}" + (" with CUDA" if arguments.cuda else "")
    host.main(arguments, lambda network, plan: Brian(network, plan, arguments), backend)


if __name__ == "__main__":
    main()
