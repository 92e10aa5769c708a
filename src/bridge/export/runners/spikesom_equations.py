"""One step of each neuron type, and the rules, for the simulators that take equations.

The statements are in Brian2's language, and run_genn.py translates them. Variables have no units:
times are ms and potentials mV. `now` is the time of a spike that is found or arrives in this step.
"""

from __future__ import annotations

from spikesom_network import Projection

IS_AWAKE = "t_in_timesteps % period < span"
ASLEEP = f"""
asleep = 1 - int({IS_AWAKE})
v += asleep * (rest - v)
g_exc *= 1 - asleep
g_inh *= 1 - asleep
last = last * (1 - asleep) + asleep * never
"""
LIF = """
resting = int(t_in_timesteps < ready)
before = v
v = level + (v - level) * v_kept + g_exc * exc_felt - g_inh * inh_felt
v = resting * v_reset + (1 - resting) * v
jumped = (1 - resting) * int(before >= v_threshold)
g_exc *= exc_kept
g_inh *= inh_kept
ready *= int(t_in_timesteps % period < span)
"""
# `age` is how long ago V crossed the threshold.
CONTEST = """
age = (v - v_threshold) * tau_m / clip(level - v + g_exc - g_inh, 1e-9 * v_threshold, inf)
age = clip(age, -step, tau_m)
"""
RULKOV = """
bottom = v_spike - v - beta * (g_exc * (e_exc - v) + g_inh * (e_inh - v)) * (1 - tired)
risen = clip(v_spike**2 * alpha / clip(bottom, v_spike, inf) + v_spike * y, -inf, peak)
fires = int(v <= 0) * int(bottom <= v_spike) + int(v > 0) * int(before <= 0)
following = fires * peak + (1 - fires) * (int(v <= 0) * risen - int(v > 0) * v_spike)
before = v
v = following
g_exc *= exc_kept
g_inh *= inh_kept
tired *= adaptation_kept * int(t_in_timesteps % period < span)
"""

# Per type: the variables, the step, the condition for a spike, and what follows one.
NEURONS = {
    "lif": (
        ("v", "before", "g_exc", "g_inh", "last", "ready", "jumped"),
        LIF,
        "v >= v_threshold or jumped > 0",
        "v = v_reset\nready = t_in_timesteps + 1 + resting_steps",
    ),
    "rulkov": (
        ("v", "before", "g_exc", "g_inh", "last", "tired"),
        RULKOV,
        "v >= peak",
        "before = peak\ntired += adaptation * (1 - tired)",
    ),
}

# Per rule, what happens on arrival and on firing. `lag` counts from the other side's latest spike.
RULES = {
    "psp": ("", "w += learning_rate * (height * (exp(-slow * lag) - exp(-fast * lag)) - w)"),
    "trace": (
        "y = exp(-lag / tau_minus)\nw = clip(w - int(y > gate) * a_minus * (1 - y), 0, 1)",
        "x = exp(-lag / tau_plus)\n"
        "w = clip(w + int(x > gate) * a_plus * (1 - x - w + offset), 0, 1)",
    ),
    "piecewise": (
        "w = clip(w - int(lag < reach) * a_early, w_min, w_max)",
        "ramp = int(lag <= ramp_end) * (slope * lag - a_plus) + int(lag > ramp_end) * a_late\n"
        "loss = int(lag <= ramp_start) * a_early + int(lag > ramp_start) * ramp\n"
        "w = clip(w - int(lag <= reach) * loss - int(lag > reach) * a_unpaired, w_min, w_max)",
    ),
    "pair": (
        "room = 1 - scales + scales * abs(w - w_min)\n"
        "w = clip(w - a_minus * y * exp(-lag / tau_minus) * room, w_min, w_max)\n"
        "x = 1 + sums * x * exp((arrived - now) / tau_plus)",
        "room = 1 - scales + scales * abs(w_max - w)\n"
        "w = clip(w + a_plus * x * exp(-lag / tau_plus) * room, w_min, w_max)\n"
        "y = 1 + sums * y * exp((fired - now) / tau_minus)",
    ),
}


def rule_code(projection: Projection) -> tuple[list[str], str, str]:
    """What each synapse remembers beside its weight, and the code for an arrival and a firing."""
    arrival, firing = RULES[projection.rule["rule"]]
    if not projection.has_own_memory:
        return [], arrival, firing
    memory = ["arrived", "fired", *("xy" if projection.rule["rule"] == "pair" else "")]
    return memory, f"{arrival}\narrived = now", f"{firing}\nfired = now"


def rule_constants(projection: Projection) -> dict[str, float]:
    """The numbers of its rule. A choice becomes a switch, and `psp` gets a kernel that is sound."""
    rule = projection.rule
    numbers = {key: float(value) for key, value in rule.items() if not isinstance(value, str)}
    if rule["rule"] == "pair":
        numbers["sums"] = float(rule["pairing"] == "all")
        numbers["scales"] = float(rule["dependence"] == "multiplicative")
    if rule["rule"] == "psp":
        rates = sorted([1 / numbers.pop("tau_m"), 1 / numbers.pop("tau_exc")])
        gap = max(rates[1] - rates[0], 1e-7 * rates[0])
        numbers |= {"slow": rates[0], "fast": rates[0] + gap, "height": 1 / rule["tau_m"] / gap}
    return numbers
