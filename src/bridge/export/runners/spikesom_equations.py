"""The equations of neuron types and rules, which network.h5 holds, and the code around them.

The statements are in Brian2's language, and run_genn.py translates them. Variables have no units:
times are ms and potentials mV. `now` is the time of a spike that is found or arrives in this step.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

IS_AWAKE = "t_in_timesteps % period < span"
# Slots follow each other closely, so a rule must not see a source's spikes from the one before.
SOURCE_FORGETS = "t_in_timesteps % period > span"
# Among the LIF neurons of a map: `age` is how long ago V crossed the threshold.
CONTEST = """
age = (v - v_threshold) * tau_m / clip(level - v + g_exc - g_inh, 1e-9 * v_threshold, inf)
age = clip(age, -step, tau_m)
"""


def mean_exp(a: float, b: float) -> float:
    """The mean of exp(x) from a to b, which may be equal."""
    return math.exp(max(a, b)) * (-math.expm1(-abs(a - b)) / abs(a - b) if a != b else 1)


@dataclass
class Equations:
    is_source: bool = False
    tick: float = 0
    variables: str = ""
    constants: str = ""
    on_step: str = ""
    fires_if: str = ""
    on_arrival: str = ""
    on_firing: str = ""

    def numbers(self, parameters: dict[str, Any], step: float) -> dict[str, float]:
        """The parameters and what follows from them, as far as any code may need them."""
        known: dict[str, Any] = {"exp": math.exp, "sqrt": math.sqrt, "mean_exp": mean_exp}
        known |= parameters | {"step": step}
        exec(self.constants, known)
        code = f"rest {CONTEST} {self.on_step} {self.fires_if}" if self.fires_if else ""
        used = set(re.findall(r"\w+", f"{code} {self.on_arrival} {self.on_firing}")) - {"step"}
        return {k: float(v) for k, v in known.items() if k in used and not callable(v)}

    def neuron_code(self) -> tuple[list[str], str]:
        """All of a neuron's variables, and the code that puts them at rest between two samples."""
        zeroed = ["g_exc", "g_inh", "ready", *self.variables.split()]
        code = f"asleep = 1 - int({IS_AWAKE})\nv += asleep * (rest - v)\n"
        code += "last = last * (1 - asleep) + asleep * never\n"
        return ["v", "before", "last", *zeroed], code + "".join(
            f"{x} *= 1 - asleep\n" for x in zeroed
        )

    def rule_code(self, is_delayed: bool) -> tuple[list[str], str, str]:
        """What each synapse remembers beside its weight, and the code for an arrival and a firing.
        It needs no memory if the latest spike of each neuron will do."""
        if not self.variables and not is_delayed:
            return [], self.on_arrival, self.on_firing
        memory = ["arrived", "fired", *self.variables.split()]
        return memory, f"{self.on_arrival}\narrived = now", f"{self.on_firing}\nfired = now"
