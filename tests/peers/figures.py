"""Reads values off a report's SVG figures as a person would: by their ticks and colour bars."""

import base64
import io
import re
from xml.etree import ElementTree

import numpy as np
from PIL import Image

INK = "#1a1a1a"
COLOURS = "#0072b2", "#d55e00", "#009e73"


def numbers(text):
    return [float(word) for word in re.findall(r"-?[\d.]+", text)]


class Scale:
    """From pixels to values, through the outermost ticks."""

    def __init__(self, ticks, stretch=lambda v: v, undo=lambda v: v):
        assert len(ticks) >= 2
        self.ticks, self.stretch, self.undo = ticks, stretch, undo

    def __call__(self, pixels):
        (a, low), (b, high) = self.ticks[0], self.ticks[-1]
        low, high = self.stretch(low), self.stretch(high)
        return self.undo(low + (np.asarray(pixels) - a) / (b - a) * (high - low))

    def logarithmic(self):
        return Scale(self.ticks, np.log1p, np.expm1)

    def grain(self):
        """What a third of a pixel is worth."""
        return abs(self(1) - self(0)) / 3


class Figure:
    def __init__(self, path):
        self.parts = [(e.tag.split("}")[1], e) for e in ElementTree.parse(path).getroot()]
        self.texts = [e.text for tag, e in self.parts if tag == "text"]
        self.ticks = {"x": [], "y": [], "bar": []}
        for (_, line), (tag, text) in zip(self.parts, self.parts[1:], strict=False):
            if tag != "text" or line.get("stroke") != INK or "L" not in line.get("d", ""):
                continue
            x1, y1, x2, _ = numbers(line.get("d"))
            side = "x" if x1 == x2 else "y" if x2 < x1 else "bar"
            if re.fullmatch(r"\u2212?[\d.]+", text.text or ""):
                value = float(text.text.replace("\u2212", "-"))
                self.ticks[side].append((x1 if side == "x" else y1, value))

    @property
    def x(self):
        return Scale(self.ticks["x"])

    @property
    def y(self):
        return Scale(self.ticks["y"])

    def all(self, wanted, **attributes):
        """Only what comes after the first tick, which leaves out a legend."""
        ticks = (
            i
            for i, (_, e) in enumerate(self.parts)
            if e.get("stroke") == INK and "L" in e.get("d", "")
        )
        parts = self.parts[next(ticks) :]
        return [e for tag, e in parts if tag == wanted and attributes.items() <= e.attrib.items()]

    def lines(self, colour):
        """In pixels, a row for each point."""
        paths = [e.get("d") for e in self.all("path", fill="none", stroke=colour)]
        return [np.reshape(numbers(d), (-1, 2)) for d in paths if not re.search("[hvV]", d)]

    def line(self, colour):
        (points,) = self.lines(colour)
        return self.x(points[:, 0]), self.y(points[:, 1])

    def level(self, colour):
        (path,) = self.all("path", fill="none", stroke=colour)
        return self.y(numbers(path.get("d"))[1])

    def dots(self, colour):
        found = self.all("circle", fill=colour)
        return self.x([float(e.get("cx")) for e in found]), self.y(
            [float(e.get("cy")) for e in found]
        )

    def points(self, colour):
        found = np.array([numbers(e.get("d").split("m")[0]) for e in self.all("path", fill=colour)])
        return self.x(found[:, 0]), self.y(found[:, 1])

    def bars(self, colour):
        found = np.array([box_of(e) for e in self.all("rect", fill=colour)])
        return self.x(found[:, 0] + found[:, 2] / 2), self.y(found[:, 1])

    def pictures(self):
        """All but the colour bar, as bytes."""
        return [pixels_of(e) for tag, e in self.parts if tag == "image" and box_of(e)[2] != 12]

    def shaded(self, colours):
        """The values that the colour bar gives to these colours, and the bar's whole range."""
        (bar,) = (e for tag, e in self.parts if tag == "image" and box_of(e)[2] == 12)
        shades, (_, top, _, height) = pixels_of(bar)[:, 0], box_of(bar)
        nearest = ((np.asarray(colours)[..., None, :] - shades) ** 2).sum(-1).argmin(-1)
        scale = Scale(self.ticks["bar"])
        return scale(top + height * nearest / (len(shades) - 1)), scale(top) - scale(top + height)

    def cells(self):
        """The colours of a grid, by where they lie."""
        found = [e for tag, e in self.parts if tag == "rect" and e.get("fill") == e.get("stroke")]
        found.sort(key=lambda e: box_of(e)[1::-1])
        rows = len({e.get("y") for e in found})
        return np.reshape([list(bytes.fromhex(e.get("fill")[1:])) for e in found], (rows, -1, 3))

    def assert_shows(self, colours, expected):
        values, span = self.shaded(colours)
        np.testing.assert_allclose(values, expected, atol=span / 60)
        assert np.ptp(expected) > span / 10, "any flat figure would pass"


def box_of(element):
    return [float(element.get(name)) for name in ("x", "y", "width", "height")]


def pixels_of(element):
    data = element.get("{http://www.w3.org/1999/xlink}href").split(",")[1]
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(data)))).astype(int)
