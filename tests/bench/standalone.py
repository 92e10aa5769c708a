"""Brian2's C++ standalone mode, set up for speed and timed as CPU time."""

import warnings

import brian2 as b2
import numpy as np


def start(folder, step, floats=np.float64):
    """Begins a new network, with a step in ms."""
    b2.device.reinit()
    b2.set_device("cpp_standalone", directory=str(folder), build_on_run=False)
    b2.start_scope()
    b2.prefs.core.default_float_dtype = floats
    b2.prefs.codegen.cpp.extra_link_args = ["-ffast-math"]  # flushes slow subnormals to zero
    warnings.filterwarnings("ignore", "overflow encountered in cast")  # its own check for 1e50
    b2.defaultclock.dt = step * b2.ms
    b2.seed(1)


def build(network, duration, names, folder):
    b2.device.insert_code("before_network_run", "const std::clock_t started = std::clock();")
    b2.device.insert_code(
        "after_network_run",
        "Network::_last_run_time = double(std::clock() - started) / CLOCKS_PER_SEC;",
    )
    network.run(duration, namespace=names)
    b2.device.build(directory=str(folder), run=False, with_output=False)


def run():
    """Runs from the start. Gives the CPU seconds of the simulation loop alone."""
    b2.device.run(with_output=False)
    return b2.device._last_run_time
