"""Runs the network in this folder through PyNN, on a clock as SpiNNaker would."""

from __future__ import annotations

import importlib
import logging
import warnings

import spikesom_host as host
from spikesom_network import Network, Plan
from spikesom_pynn import Pynn

SETTINGS = {"nest": {"spike_precision": "on_grid", "verbosity": "error"}, "brian2": {}}


def main() -> None:
    parser = host.options(__doc__)
    parser.add_argument("--simulator", choices=SETTINGS, default="nest")
    arguments = parser.parse_args()
    name = arguments.simulator
    # PyNN warns of its own calls to NEST, and of currents that start at 0 anyway, in every run.
    warnings.filterwarnings("ignore", module="nest|pyNN")
    logging.getLogger("PyNN").setLevel(logging.ERROR)
    sim = importlib.import_module(f"pyNN.{name}")

    def build(network: Network, plan: Plan) -> Pynn:
        longest = max((p.delays.max() for p in network.wired()), default=0) + 2 * network.step
        longest = float(network.steps(longest) * network.step * network.time_scale)
        return Pynn(sim, network, plan, max_delay=round(longest, 3), **SETTINGS[name])

    host.main(arguments, build, f"PyNN with {name}", resets=False)


if __name__ == "__main__":
    main()
