"""Usage: damage.py PROGRAM

Spoils one dataset or attribute of a result at a time, and gives the file to each command that reads
results. The command may accept the file, or refuse it in one line; nothing else passes. A program
built with sanitizers makes this a sharper test.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

KEPT = Path(__file__).resolve().parents[1] / "version-1"
COMMANDS = [
    ["info"],
    ["report", "-o", "page.html"],
    ["apply", KEPT / "rows.csv", "-o", "applied.h5", "--threads", "1"],
]


def spoilt_values(value):
    """None removes it."""
    value = np.asarray(value)
    yield None
    if value.dtype.kind not in "iuf":
        yield from (7, np.bytes_("<b>\x1b%s"))
        return
    yield from (np.full(value.shape, number) for number in (-2, 0, 2**31 - 1, np.nan))
    yield value[:-1] if value.ndim else np.zeros(3)


def places(file):
    paths = ["/"]
    file.visit(paths.append)
    for path in paths:
        if isinstance(file[path], h5py.Dataset):
            yield path, None, file[path][()]
        for name, value in file[path].attrs.items():
            if name not in ("axes", "units"):
                yield path, name, value


def spoil(file, path, attribute, value):
    holder, name = (file[path].attrs, attribute) if attribute else (file, path)
    attributes = {} if attribute else dict(file[path].attrs)
    del holder[name]
    if value is not None:
        holder[name] = value
        file[path].attrs.update(attributes)


def fault(program, command, folder):
    words = [program, command[0], "spoilt.h5", *command[1:]]
    try:
        done = subprocess.run(words, cwd=folder, capture_output=True, timeout=20)
    except subprocess.TimeoutExpired:
        return "it did not end"
    if done.returncode == 0 or (done.returncode == 2 and done.stderr.count(b"\n") == 1):
        return None
    return f"exit status {done.returncode}: {done.stderr[:600].decode(errors='replace')}"


def main(program):
    files = faults = 0
    with tempfile.TemporaryDirectory() as folder:
        for whole in sorted(KEPT.glob("*.h5")):
            with h5py.File(whole) as file:
                changes = [(p, a, new) for p, a, old in places(file) for new in spoilt_values(old)]
            for path, attribute, value in changes:
                with h5py.File(shutil.copy(whole, f"{folder}/spoilt.h5"), "r+") as file:
                    spoil(file, path, attribute, value)
                files += 1
                for command in COMMANDS:
                    if found := fault(Path(program).resolve(), command, folder):
                        faults += 1
                        change = f"{path} {attribute or ''} = {np.ravel(value)[:1]}"
                        print(f"{command[0]} {whole.name}, {change}: {found}", flush=True)
    print(f"{files} spoilt files, {faults} faults")
    return faults > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
