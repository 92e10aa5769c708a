"""Throughput and latency of spikesom live, over loopback.

Usage: python3 tests/bench/live.py [--rate SPIKES_PER_SECOND] [--seconds N]

A network relays each spike to a neuron of its own, with no delay. The latency runs from just
before a spike is sent to just after its answer is read, so it includes this script's own delays.
"""

import argparse
import json
import os
import select
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections import defaultdict, deque
from pathlib import Path

KEYS_PER_PACKET = 63
NEURONS = 1000 * KEYS_PER_PACKET
RELAY = f"""[experiment]
model = network
duration = 1
[population in]
type = spike_list
size = {NEURONS}
[population out]
size = {NEURONS}
refractory = 0
[projection relay]
from = in
to = out
connect = one_to_one
receptor = jump
weight = 2
"""


def exchange(own, network, rate, seconds):
    """Returns when each packet left, and each answer with its time of arrival."""
    packets = [
        struct.pack(
            f"<BB{KEYS_PER_PACKET}I", KEYS_PER_PACKET, 8, *range(key, key + KEYS_PER_PACKET)
        )
        for key in range(0, NEURONS, KEYS_PER_PACKET)
    ]
    interval, total = KEYS_PER_PACKET / rate, round(rate * seconds / KEYS_PER_PACKET)
    departures, answers, start = [], [], time.perf_counter()
    while True:
        is_done = len(departures) == total
        wait = start + len(departures) * interval - time.perf_counter()
        if select.select([own], [], [], 1 if is_done else max(wait, 0))[0]:
            answers.append((own.recv(300), time.perf_counter()))
        elif is_done:
            return departures, answers
        elif wait <= 0:
            packet = packets[len(departures) % len(packets)]
            departures.append(time.perf_counter())
            own.sendto(packet, network)


def latencies(departures, answers):
    waiting = defaultdict(deque)
    for spike in range(len(departures) * KEYS_PER_PACKET):
        waiting[spike % NEURONS].append(departures[spike // KEYS_PER_PACKET])
    return sorted(
        arrival - waiting[key].popleft()
        for packet, arrival in answers
        for key, _ in struct.iter_unpack("<II", packet[2:])
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rate", type=float, default=200_000)
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    build = os.environ.get("SPIKESOM_BUILD_DIR", Path(__file__).resolve().parents[2])
    program = Path(build).resolve() / "spikesom"

    with tempfile.TemporaryDirectory() as folder, socket.socket(type=socket.SOCK_DGRAM) as own:
        own.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 8 << 20)
        own.bind(("127.0.0.1", 0))
        Path(folder, "relay.ini").write_text(RELAY)
        pipes = {"cwd": folder, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        subprocess.run([program, "relay.ini"], check=True, **pipes)
        before = os.times()
        with subprocess.Popen([program, "live", "relay.h5", "--json"], **pipes) as live:
            try:
                line = next(line for line in live.stderr if "listening on" in line)
                network = ("127.0.0.1", int(line.rpartition(":")[2]))
                departures, answers = exchange(own, network, options.rate, options.seconds)
            finally:
                live.send_signal(signal.SIGINT)
            counts = json.load(live.stdout)["metrics"]
        after = os.times()

    sent, delays = len(departures) * KEYS_PER_PACKET, latencies(departures, answers)
    span = departures[-1] - departures[0] + KEYS_PER_PACKET / options.rate
    processor = sum(after[2:4]) - sum(before[2:4])
    print(f"sent       {sent} spikes, at {sent / span:.0f} a second")
    print(f"lost       {sent - counts['received_spikes']:.0f} on the way in, ", end="")
    print(f"{counts['sent_spikes'] - len(delays):.0f} on the way back")
    for name, share in ("50%", 0.5), ("90%", 0.9), ("99%", 0.99), ("99.9%", 0.999), ("100%", 1):
        print(f"{name:10} {1000 * delays[round(share * (len(delays) - 1))]:.3f} ms")
    print(f"processor  {processor / span:.0%} of a core, with the saving of the raster")
    return len(delays) != sent


if __name__ == "__main__":
    sys.exit(main())
