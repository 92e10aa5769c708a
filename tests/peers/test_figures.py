"""What each figure shows, against values that NumPy and scikit-learn work out."""

import json

import h5py
import numpy as np
import pytest
from figures import COLOURS, INK, Figure, Scale, numbers
from numpy.testing import assert_allclose
from PIL import Image
from scipy.spatial.distance import cdist, pdist
from sklearn import metrics
from sklearn.decomposition import PCA


@pytest.fixture
def report(spikesom, source_dir, tmp_path):
    """Runs an experiment or a study, and returns its result and a reader of its figures."""

    def run(text, *command):
        (tmp_path / "job.ini").write_text(
            text.replace("DATA", str(source_dir / "experiments/data"))
        )
        spikesom(*command, "job.ini", "--threads", 1)
        spikesom("report", "job.h5")
        return h5py.File(tmp_path / "job.h5"), lambda name: Figure(
            tmp_path / f"job-figures/{name}.svg"
        )

    return run


@pytest.fixture
def iris(source_dir):
    values = np.loadtxt(
        source_dir / "experiments/data/iris.csv", delimiter=",", skiprows=1, usecols=range(4)
    )
    return lambda rows=values: (rows - values.min(0)) / np.ptp(values, axis=0)


def assert_plots(figure, shown, x, y):
    assert_allclose(shown[0], x, atol=figure.x.grain())
    assert_allclose(shown[1], y, atol=figure.y.grain())


MAP = """
[experiment]
model = som
baselines = kmeans
[data]
train = DATA/iris.csv
label = species
train_samples = 600
[som]
rows = 4
columns = 5
"""
SPECIES = np.arange(150) // 50


def test_a_map_of_a_table(report, iris):
    result, figure = report(MAP)
    codebook, winners = iris(result["codebook"][:]), result["test/winners"][:]
    cells = np.indices((4, 5)).reshape(2, -1).T
    touches = cdist(cells, cells) == 1
    apart = cdist(codebook, codebook) / 2
    for name, expected in [
        ("codebook", codebook.T),
        ("u-matrix", ((apart * touches).sum(1) / touches.sum(1)).reshape(4, 5)),
        ("hits", np.bincount(winners, minlength=20).reshape(4, 5)),
        ("confusion", metrics.confusion_matrix(SPECIES, result["codeword_classes"][:][winners])),
    ]:
        figure(name).assert_shows(figure(name).cells(), expected)
    planes = figure("components")
    planes.assert_shows(planes.pictures(), codebook.T.reshape(4, 4, 5))

    shown = [e.get("fill") for tag, e in figure("map-classes").parts if e.get("stroke") == "#fff"]
    for cell in np.unique(winners):
        votes = np.bincount(SPECIES[winners == cell], minlength=3)
        assert votes[COLOURS.index(shown[cell])] == votes.max()

    plane, pca = figure("plane"), PCA(2).fit(iris())
    signs = np.sign((pca.transform(iris()) * result["plane/samples"]).sum(0))
    for species, colour in enumerate(COLOURS):
        assert_plots(
            plane, plane.dots(colour), *(signs * pca.transform(iris()[species == SPECIES])).T
        )
    assert_plots(plane, plane.points(INK), *(signs * pca.transform(codebook)).T)
    assert f"component 1 ({pca.explained_variance_ratio_[0]:.0%} of variance)" in plane.texts


def test_each_metric_of_a_map(report, iris):
    result, _ = report(MAP)
    codebook, winners = iris(result["codebook"][:]), result["test/winners"][:]
    squares = (iris() - codebook[winners]) ** 2
    cells = np.indices((4, 5)).reshape(2, -1).T
    best, second = cdist(iris(), codebook).argsort(1)[:, :2].T
    predictions = result["test/predictions"][:]
    expected = {
        "rms": np.sqrt(squares.mean(1)).mean(),
        "pooled_rms": np.sqrt(squares.mean()),
        "manhattan": cdist(iris(), codebook, "cityblock").min(1).mean(),
        "silent": 0,
        "used": len(set(winners)),
        "disorder": pdist(codebook)[pdist(cells) == 1].mean() / pdist(codebook).mean(),
        "topographic_error": np.mean(abs(cells[best] - cells[second]).max(1) > 1),
        "accuracy": metrics.accuracy_score(SPECIES, predictions),
        "r_k": metrics.matthews_corrcoef(SPECIES, predictions),
        "bits_per_value": np.log2(20) / 4,
        "input_spikes": 8,
        "map_spikes": 1,
    }
    assert 0 < expected["topographic_error"] < 1
    assert {name: result["metrics"][name][()] for name in expected} == pytest.approx(expected, 1e-5)
    assert {name for name in result["metrics"] if "kmeans" not in name} == {*expected, "dead"}
    assert result["metrics/dead"][()] == pytest.approx(20 - expected["used"], abs=2)


def test_the_learning_curve_starts_untrained_on_a_logarithmic_axis(report, spikesom):
    result, figure = report(MAP)
    curve = figure("learning-rms")
    (points,) = curve.lines(COLOURS[0])
    assert_allclose(
        curve.x.logarithmic()(points[:, 0]), [0, *(600 >> np.arange(10))[::-1]], 0.01, 0.01
    )
    assert_allclose(curve.y(points[:, 1]), result["training/rms"], atol=curve.y.grain())
    assert curve.level(COLOURS[1]) == pytest.approx(
        result["metrics/kmeans_rms"][()], abs=curve.y.grain()
    )
    frozen = (
        "--set=stdp.learning_rate=0",
        "--set=stdp.last_learning_rate=0",
        "--set=inhibition.patience=1e9",
    )
    untrained = json.loads(spikesom("job.ini", *frozen, "--json", "-o", "frozen.h5"))["metrics"]
    assert_allclose(
        result["training/rms"][:][[0, -1]], [untrained["rms"], result["metrics/rms"][()]]
    )


def test_a_raster(report):
    result, figure = report(MAP)
    raster = figure("raster")
    strokes = [e for _, e in raster.parts if e.get("stroke") == COLOURS[1]]
    x, top, height = np.reshape(numbers(strokes[0].get("d")), (-1, 3)).T
    second_panel = max(i for i, (_, value) in enumerate(raster.ticks["y"]) if value == 0)
    samples = result["test/excerpt"][:]
    assert set(SPECIES[samples]) == {0, 1, 2}
    times = result["test/onsets"] + result["test/first_spikes"][:][samples]
    assert_allclose(raster.x(x), times, atol=raster.x.grain())
    neurons = Scale(raster.ticks["y"][second_panel:])(top + height / 2)
    assert_allclose(neurons, result["test/winners"][:][samples], atol=0.1)


def test_the_decisions_of_a_classifier(report):
    result, figure = report(
        "[experiment]\nmodel = classifier\n[classifier]\nfolds = 1\n"
        "[data]\ntrain = DATA/iris.csv\nlabel = species\ntest_samples = 40\n"
    )
    plot, stored = figure("decision"), result["test/decision"]
    assert_plots(plot, plot.line(COLOURS[0]), stored["times"], stored["r_k"])
    final = metrics.matthews_corrcoef(result["test/labels"][:], result["test/predictions"][:])
    assert stored["r_k"][-1] == pytest.approx(final)


def test_pictures_in_stages(report, source_dir, tmp_path):
    result, figure = report(
        MAP.replace("iris.csv\nlabel = species", "colour/test\ncolour = yes\npatch = 10")
        + "stages = 3"
    )
    original = np.asarray(Image.open(source_dir / "experiments/data/colour/test/chelsea.png"))
    redrawn = result["pictures/0/reconstruction"][:]
    views = figure("reconstruction-chelsea")
    left, middle, errors = views.pictures()
    assert_allclose(left, original)
    assert_allclose(middle, 255 * redrawn, atol=0.501)
    views.assert_shows(errors[::7], np.sqrt(((original / 255 - redrawn) ** 2).mean(2))[::7])

    stages = result["test/stages"]
    for name in "psnr", "ssim":
        plot = figure(f"stages-{name}")
        for colour, prefix in zip(COLOURS, ["", "kmeans_"], strict=False):
            assert_plots(plot, plot.line(colour), stages["bits_per_pixel"], stages[prefix + name])

    codebooks = result["stages/codebooks"][:].reshape(3, 4, 5, 10, 10, 3)
    third = 0.5 + 0.5 * codebooks[2] / abs(codebooks[2]).max()
    for name, tiles in ("codebook", codebooks[0]), ("codebook-stage-3", third):
        mosaic = np.asarray(Image.open(tmp_path / f"job-figures/{name}.png"))
        zoom, gap = 12, 4
        for row, column in np.ndindex(4, 5):
            top, side = (gap + place * (10 * zoom + gap) for place in (row, column))
            tile = mosaic[top::zoom, side::zoom][:10, :10]
            assert_allclose(tile, 255 * tiles[row, column], atol=0.51)


def test_a_network_that_finds_a_pattern(report, source_dir):
    text = (source_dir / "experiments/pattern.ini").read_text().replace("40 s", "10 s")
    result, figure = report(text)
    onsets, times = result["patterns/input/onsets"][:], result["spikes/cell/timestamps"][:]
    latencies = np.append(times, np.inf)[np.searchsorted(times, onsets)] - onsets
    found, plot = latencies < 50, figure("latency")
    assert_plots(plot, plot.dots(COLOURS[0]), 1 + np.flatnonzero(found), latencies[found])
    assert len(plot.all("path", fill=COLOURS[1])) == np.sum(~found)
    late = onsets >= 7500
    assert result["metrics/latency"][()] == pytest.approx(latencies[found & late].mean())
    assert result["metrics/hits"][()] == pytest.approx(found[late].mean())

    plot = figure("rates")
    counts, edges = np.histogram(times, 100, (0, 10000))
    assert_plots(plot, plot.line(COLOURS[0]), edges[:-1] + 50, 10 * counts)

    plot = figure("weights-afferents")
    counts, edges = np.histogram(
        result["network/projections/afferents/weights"][:].astype(float), 40
    )
    assert_plots(
        plot, plot.bars(COLOURS[0]), ((edges[1:] + edges[:-1]) / 2)[counts > 0], counts[counts > 0]
    )

    plot, history = figure("weight-history-afferents"), result["weights/afferents"]
    assert_plots(plot, plot.line(COLOURS[1]), history["times"], history["data"][:].mean(1))


def test_a_potential_follows_its_closed_form(report):
    _, figure = report(
        "[experiment]\nmodel = network\nduration = 30\n[population cell]\nsize = 1\ntau_m = 10\n"
        "v_rest = 0\nv_threshold = 1\ndrive = 0.5\nrecord_potentials = all\n"
    )
    plot = figure("potentials-cell")
    times, potentials = plot.line(COLOURS[0])
    assert_allclose(potentials, 0.5 * -np.expm1(-times / 10), atol=2 * plot.y.grain())


def test_a_study(report, tmp_path):
    pictures = MAP.replace("iris.csv\nlabel = species", "colour/test\nresize = 64\npatch = 8")
    result, figure = report(
        pictures + "[sweep]\nsom.stages = 1, 2, 3\nexperiment.seed = 1, 2", "sweep"
    )
    runs = {name: values[:].reshape(3, 2) for name, values in result["runs/metrics"].items()}
    plot = figure("rms-by-som-stages")
    assert_plots(plot, plot.line(COLOURS[0]), [1, 2, 3], runs["rms"].mean(1))
    bars = [numbers(e.get("d")) for e in plot.all("path", stroke=COLOURS[0]) if "V" in e.get("d")]
    heights = [plot.y(bar[5]) - plot.y(bar[1]) for bar in bars]
    assert_allclose(heights, 2 * runs["rms"].std(1, ddof=1), atol=plot.y.grain())
    plot, bits = figure("rate-distortion-by-som-stages"), np.log2(20) / 64 * np.arange(1, 4)
    assert_plots(plot, plot.line(COLOURS[0]), bits, runs["psnr"].mean(1))
    assert_plots(plot, plot.line(COLOURS[1]), bits, runs["kmeans_psnr"].mean(1))
    assert not list(tmp_path.glob("job-figures/silent*"))
    assert "are not plotted: silent samples, 0.0%" in (tmp_path / "job.html").read_text()
