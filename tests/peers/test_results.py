"""Runs the manual's commands and snippets, and checks reports with other parsers."""

import base64
import csv
import io
import os
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import h5py
import numpy as np
import pynwb
import pytest
from manual import blocks, follow
from PIL import Image
from sklearn.decomposition import PCA

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def examples(source_dir, build_dir, tmp_path_factory):
    return follow(source_dir / "docs/results.md", tmp_path_factory.mktemp("results"), build_dir)


@pytest.fixture
def result(examples):
    with h5py.File(examples / "result.h5") as file:
        yield file


@pytest.fixture
def snippet(examples, source_dir, monkeypatch):
    """Runs the one snippet that holds some text, and returns its variables."""

    def run(text):
        (code,) = (b for b in blocks(source_dir / "docs/results.md", "python") if text in b)
        monkeypatch.chdir(examples)
        variables = {}
        exec(code, variables)
        return variables

    return run


def map_spikes(result):
    group = result["spikes/map"]
    spikes = list(zip(group["node_ids"][:], group["timestamps"][:], strict=True))
    assert len(spikes) >= 20
    return spikes


def test_h5py_snippet(snippet, source_dir):
    found = snippet("codebook")
    tiles = []
    for path in sorted((source_dir / "experiments/data/photographs/test").iterdir()):
        pixels = np.asarray(Image.open(path)) / 255
        rows, columns = (side // 16 for side in pixels.shape)
        whole = pixels[: 16 * rows, : 16 * columns].reshape(rows, 16, columns, 16)
        tiles.extend(whole.swapaxes(1, 2).reshape(-1, 16, 16, 1))
    codewords = np.concatenate([found["codebook"], found["codebook"].mean(0, keepdims=True)])
    errors = np.sqrt(np.mean((tiles - codewords[found["winners"]]) ** 2, axis=(1, 2, 3)))
    assert found["rms"] == pytest.approx(errors.mean(), rel=1e-5)
    assert "train_samples = 2000" in found["experiment"]


def test_libsonata_snippet(snippet, result):
    assert snippet("import libsonata")["spikes"] == [s for s in map_spikes(result) if s[1] <= 100]


def test_neo_snippet(snippet, result):
    trains = snippet("import neo")["trains"]
    assert len(trains) == 100
    found = [(neuron, time) for neuron, train in enumerate(trains) for time in train.magnitude]
    assert found == sorted(map_spikes(result))


def test_nwb_snippet(snippet, result):
    snippet("pynwb")
    assert not pynwb.validate(path="result.nwb")
    with pynwb.NWBHDF5IO("result.nwb") as file:
        units = file.read().units.to_dataframe().query("population == 'map'")
    found = [(unit.neuron, time) for unit in units.itertuples() for time in unit.spike_times]
    np.testing.assert_allclose(found, [(n, t / 1000) for n, t in sorted(map_spikes(result))])


def test_the_outputs_of_apply_agree(examples, result):
    with open(examples / "winners.csv") as file:
        rows = list(csv.DictReader(file))
    assert [int(row["winner"]) for row in rows] == list(result["test/winners"])
    times = [float(row["first_spike_ms"] or "nan") for row in rows]
    np.testing.assert_array_equal(times, result["test/first_spikes"])
    with h5py.File(examples / "applied.h5") as applied:
        assert os.path.basename(applied["source/files"].asstr()[1]) == "chelsea.png"
        redrawn = applied["pictures/1/reconstruction"][:].clip(0, 1)
    np.testing.assert_allclose(Image.open(examples / "redrawn.png"), 255 * redrawn, atol=0.501)


def test_the_tutorial(source_dir, build_dir, tmp_path):
    page = source_dir / "docs/tutorial.md"
    mine = follow(page, tmp_path, build_dir) / "mine"
    for line in (mine / "answers.csv").read_text().splitlines():
        assert f"    {line}\n" in page.read_text()
    for figure in re.findall(r"`([\w-]+\.(?:svg|png))`", page.read_text()):
        assert list(mine.glob(f"*-figures/{figure}"))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def texts(figure):
    return [text.text for text in ElementTree.parse(figure).iter(SVG + "text")]


def test_a_page_needs_nothing_else(examples):
    page = Page(examples / "page.html")
    addresses = [value for name, value in page.attributes if name.endswith(("src", "href"))]
    assert len(addresses) > 5 and not page.tags & {"script", "link", "iframe", "object"}
    for address in addresses:
        assert address.startswith("data:image/png;base64,")
        Image.open(io.BytesIO(base64.b64decode(address.split(",")[1], validate=True))).load()


def test_figures_show_the_numbers_and_keep_names_as_text(spikesom, tmp_path):
    classes = ["</svg><b>", "\"'&amp;", "=1+1"]
    values = np.random.default_rng(1).normal(size=(90, 3)) + np.arange(90)[:, None] % 3 * [4, 2, 0]
    with open(tmp_path / "t.csv", "w") as file:
        rows = ([*row, classes[i % 3]] for i, row in enumerate(values))
        csv.writer(file).writerows([["<u>", "a&b", "]]>", "kind"], *rows])
    (tmp_path / "<q>.ini").write_text(
        "[experiment]\nmodel = som\n[som]\nrows = 3\ncolumns = 4\n"
        "[data]\ntrain = t.csv\nlabel = kind\ntrain_samples = 1000\n"
    )
    spikesom("<q>.ini")
    spikesom("report", "<q>.h5", "-o", "page.html")
    page = Page(tmp_path / "page.html")
    assert not page.tags & {"u", "q"} and all(name in page.text for name in classes)
    figures = {path.stem: texts(path) for path in (tmp_path / "page-figures").glob("*.svg")}
    assert set(classes) <= set(figures["confusion"]) and "]]>" in figures["components"]

    with h5py.File(tmp_path / "<q>.h5") as result:
        hits = np.bincount(result["test/winners"][:])
        for name, counts in [("hits", hits), ("confusion", result["test/confusion"][:].ravel())]:
            shown = [str(count) for count in counts if count]
            assert figures[name][: len(shown)] == shown
        scaled = (values - values.min(0)) / np.ptp(values, axis=0)
        plane = PCA(2).fit_transform(scaled)
        np.testing.assert_allclose(abs(result["plane/samples"][:]), abs(plane), atol=2e-3)


def test_a_raster_leaves_out_only_silent_sources(spikesom, tmp_path):
    (tmp_path / "quiet.ini").write_text("""
        [experiment]
        model = network
        duration = 50
        [population mute]
        type = poisson
        size = 2
        rate = 0
        [population idle]
        size = 2
        [population busy]
        size = 2
        drive = 2
        """)
    spikesom("quiet.ini")
    spikesom("report", "quiet.h5")
    shown = set(texts(tmp_path / "quiet-figures/raster.svg"))
    assert shown & {"mute", "idle", "busy"} == {"idle", "busy"}


def test_a_file_as_a_runner_writes_it(spikesom, tmp_path):
    with h5py.File(tmp_path / "out.h5", "w") as file:
        file["spikes/cells/timestamps"], file["spikes/cells/node_ids"] = [1.0, 2.5], [4, 0]
        file["spikes/idle/timestamps"], file["spikes/idle/node_ids"] = np.zeros((2, 0))
        file["test/winners"], file["metrics/rms"] = [4, 0, -1], 0.125
    assert re.search(r"RMS error +0.125", spikesom("info", "out.h5"))
    spikesom("report", "out.h5")
    assert {"cells", "idle", "time (ms)"} <= set(texts(tmp_path / "out-figures/raster.svg"))
