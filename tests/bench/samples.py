"""The shipped data as arrays, for the peers."""

import gzip

import numpy as np
from measure import EXPERIMENTS
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image


def read_idx(name, header):
    data = gzip.decompress((EXPERIMENTS / "data/digits" / name).read_bytes())
    return np.frombuffer(data, np.uint8, offset=header)


def digits(part="train"):
    return read_idx(f"{part}-images.idx.gz", 16).reshape(-1, 28, 28) / 255


def photographs(part="train"):
    paths = sorted((EXPERIMENTS / "data/photographs" / part).iterdir())
    return [np.asarray(Image.open(path)) / 255 for path in paths]


def draw_patches(pictures, side, count):
    random = np.random.default_rng(1)
    patches = []
    for picture in (pictures[i] for i in random.integers(len(pictures), size=count)):
        top, left = (random.integers(size - side + 1) for size in picture.shape)
        patches.append(picture[top : top + side, left : left + side].ravel())
    return np.array(patches)


def tiles(pictures, side):
    """Every whole tile of each picture."""
    views = (sliding_window_view(picture, (side, side))[::side, ::side] for picture in pictures)
    return np.concatenate([view.reshape(-1, side * side) for view in views])


def save_patches(path, patches):
    """As square pictures of eight bits, for spikesom to read. Gives the path."""
    side = round(patches.shape[1] ** 0.5)
    np.save(path, np.rint(255 * patches).astype(np.uint8).reshape(-1, side, side))
    return path


def nearest_rms(samples, codebook):
    squares = (samples**2).sum(1)[:, None] - 2 * samples @ codebook.T + (codebook**2).sum(1)
    return np.sqrt(np.maximum(squares.min(1), 0) / samples.shape[1]).mean()
