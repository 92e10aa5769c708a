"""Runs the network in this folder on the SpiNNaker machine that ~/.spynnaker.cfg names."""

from __future__ import annotations

import argparse
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import spikesom_host as host
import spynnaker.pyNN as sim
from spikesom_network import Network, Plan, Population
from spikesom_pynn import RECEPTORS, Pynn
from spinn_utilities.config_holder import get_config_bool

VIRTUAL_BOARD = "[Machine]\nvirtual_board = True\nversion = 5\nwidth = 8\nheight = 8\n"


def in_order(rows: np.ndarray) -> np.ndarray:
    return rows[np.lexsort((abs(rows[:, 2]), rows[:, 1], rows[:, 0]))]


class Spinnaker(Pynn):
    def __init__(self, network: Network, plan: Plan, arguments: argparse.Namespace) -> None:
        super().__init__(sim, network, plan)
        os.chdir(arguments.build)  # sPyNNaker writes its reports into the working folder
        if arguments.virtual:
            # It insists on a file in the home folder, and the user's own must not take part.
            os.environ["HOME"] = os.environ["XDG_CONFIG_HOME"] = home = tempfile.mkdtemp(dir=".")
            os.environ["XDG_CONFIG_HOME"] += "/config"
            Path(home, ".spynnaker.cfg").write_text(VIRTUAL_BOARD)

    def cell_options(self, population: Population) -> dict[str, Any]:
        """The toolchain would guess the range from rates, and a volley would then overflow."""
        sums = [self.greatest_input(population, r) * self.scales[population] for r in RECEPTORS]
        return {"additional_parameters": {"max_expected_summed_weight": sums}}

    def inspect(self, made: list[tuple[Any, np.ndarray]]) -> None:
        """A virtual board gives no spikes, but it does give the weights as they were rounded."""
        if not get_config_bool("Machine", "virtual_board"):
            return
        errors: list[Any] = [0.0]
        for projection, rows in made:
            stored = in_order(np.array([list(row) for row in projection.get("weight", "list")]))
            wanted = in_order(rows)
            if not np.array_equal(stored[:, :2], wanted[:, :2]):
                raise RuntimeError(f"the board holds other synapses for {projection.label}")
            errors.append(
                abs(abs(stored[:, 2]) - abs(wanted[:, 2])).max() / abs(wanted[:, 2]).max()
            )
        metrics = {"synapses": sum(len(rows) for _, rows in made), "weight_error": max(errors)}
        raise host.Finished("mapped onto a virtual board, which does not simulate", metrics)


def main() -> None:
    parser = host.options(__doc__)
    parser.add_argument("--virtual", action="store_true", help="only map onto a virtual board")
    arguments = parser.parse_args()
    host.main(
        arguments,
        lambda network, plan: Spinnaker(network, plan, arguments),
        f"sPyNNaker {sim.__version__}",
        resets=False,
    )


if __name__ == "__main__":
    main()
