"""Redrawn pictures and their scores, against scikit-image, Pillow, SciPy and NumPy."""

import csv
import json

import h5py
import numpy as np
import pytest
from manual import follow
from numpy.testing import assert_allclose
from PIL import Image
from scipy.stats import entropy
from skimage.metrics import peak_signal_noise_ratio, structural_similarity
from sklearn.cluster import KMeans


def scores(original, redrawn, white=255):
    window = {"gaussian_weights": True, "sigma": 1.5, "use_sample_covariance": False}
    axis = 2 if original.ndim == 3 else None
    return {
        "pooled_rms": np.sqrt(np.mean((original / white - redrawn / white) ** 2)),
        "psnr": peak_signal_noise_ratio(original, redrawn, data_range=white),
        "ssim": structural_similarity(
            original, redrawn, data_range=white, channel_axis=axis, **window
        ),
    }


@pytest.fixture
def train(spikesom, source_dir, tmp_path):
    """Trains job.h5, and tests on the folder `test`: two crops of chelsea, which it returns."""

    def run(*settings, sizes=((64, 96), (40, 48)), colour=False):
        whole = Image.open(source_dir / "experiments/data/colour/test/chelsea.png")
        whole = np.asarray(whole if colour else whole.convert("L"))
        crops = [whole[80:, 130:][:height, :width] for height, width in sizes]
        (tmp_path / "test").mkdir(exist_ok=True)
        for name, crop in zip("ab", crops, strict=True):
            Image.fromarray(crop).save(tmp_path / f"test/{name}.png")
        (tmp_path / "job.ini").write_text(
            "[experiment]\nmodel = som\nbaselines = kmeans\n[som]\nrows = 3\ncolumns = 4\n[data]\n"
            f"train = {source_dir}/experiments/data/colour/train\ntest = test\npatch = 8\n"
            f"train_samples = 2000\ncolour = {'yes' if colour else 'no'}\n"
        )
        spikesom("job.ini", *(f"--set={setting}" for setting in settings))
        return crops

    return run


@pytest.mark.parametrize("colour", [False, True])
@pytest.mark.parametrize("settings", [(), ("som.stages=3", "data.stride=3")])
def test_scores_are_scikit_images_of_what_apply_writes(train, spikesom, tmp_path, colour, settings):
    originals = train(*settings, sizes=((61, 90), (35, 23)), colour=colour)
    applied = json.loads(spikesom("apply", "job.h5", "test", "-o", "out.png", "--json"))["metrics"]
    redrawn = [np.asarray(Image.open(tmp_path / f"out-{name}.png")) for name in "ab"]
    each = [scores(*pair) for pair in zip(originals, redrawn, strict=True)]
    info = json.loads(spikesom("info", "job.h5", "--json"))
    assert info["by_picture"]["names"] == ["a", "b"]
    for name in each[0]:
        values = np.array([picture[name] for picture in each])
        assert_allclose(info["by_picture"][name], values, 1e-5)
        pooled = np.sqrt(np.average(values**2, weights=[picture.size for picture in originals]))
        assert info["metrics"][name] == pytest.approx(
            pooled if "rms" in name else values.mean(), 1e-5
        )
        assert applied[name] == pytest.approx(info["metrics"][name], 1e-6)


def test_pictures_of_sixteen_bits_are_not_rounded(train, spikesom, tmp_path):
    original = train()[0].astype(np.uint16) * 257
    Image.fromarray(original).save(tmp_path / "deep.png")
    spikesom("job.ini", "--set=data.train=deep.png", "--set=data.test=deep.png")
    with h5py.File(tmp_path / "job.h5") as result:
        expected = scores(original / 65535, result["pictures/0/reconstruction"][:].astype(float), 1)
        assert {name: result["metrics"][name][()] for name in expected} == pytest.approx(
            expected, 1e-5
        )


def test_overlapping_stages_from_their_winners(train, tmp_path):
    originals = train("som.stages=3", "data.stride=4", colour=True)
    with h5py.File(tmp_path / "job.h5") as result:
        codebooks = result["stages/codebooks"][:].reshape(3, 12, 8, 8, 3)
        winners, places = result["test/stage_winners"][:], result["test/places"][:]
        assert len(places) == 15 * 23 + 9 * 11
        psnr = np.zeros(3)
        for item, original in enumerate(originals):
            sums, layers = np.zeros((3, *original.shape)), np.zeros(original.shape)
            for (_, top, left), own in zip(
                places[places[:, 0] == item], winners[places[:, 0] == item], strict=True
            ):
                sums[:, top : top + 8, left : left + 8] += codebooks[range(3), own].cumsum(0)
                layers[top : top + 8, left : left + 8] += 1
            redrawn = (sums / layers).clip(0, 1)
            assert_allclose(result[f"pictures/{item}/reconstruction"], redrawn[-1], atol=1e-6)
            psnr += [scores(original, np.uint8(np.round(255 * r)))["psnr"] / 2 for r in redrawn]
        assert_allclose(result["test/stages/psnr"], psnr, 1e-5)

        pixels = np.array([picture.size / 3 for picture in originals])
        counts = np.array([np.bincount(own, minlength=12) for own in winners.T])
        per_tile = len(places) / pixels.sum()
        assert_allclose(
            result["test/stages/bits_per_pixel"], per_tile * np.log2(12) * np.arange(1, 4)
        )
        assert_allclose(
            result["test/stages/entropy_per_pixel"], per_tile * entropy(counts.T, base=2).cumsum()
        )
        costs = -np.log2(counts[range(3), winners] / len(places)).sum(1)
        assert_allclose(
            result["test/pictures/entropy_per_pixel"], np.bincount(places[:, 0], costs) / pixels
        )
        for name, values in result["test/stages"].items():
            assert result["metrics"][name][()] == values[-1]


def test_the_baseline_is_residual_k_means(train, spikesom, tmp_path):
    """On its own training tiles, where two fits can differ only by their local minima."""
    original = train(sizes=((200, 200), (8, 8)))[0]
    settings = (
        "data.train=test/a.png",
        "data.test=test/a.png",
        "data.train_stride=8",
        "som.stages=3",
    )
    spikesom("job.ini", *(f"--set={s}" for s in settings), "--set=data.train_samples=10000")
    left, expected = original.reshape(25, 8, 25, 8).swapaxes(1, 2).reshape(-1, 64) / 255, []
    for _ in range(3):
        means = KMeans(12, n_init=1, random_state=1).fit(left)
        left = left - means.cluster_centers_[means.labels_]
        expected.append(-10 * np.log10(np.mean(left**2)))
    with h5py.File(tmp_path / "job.h5") as result:
        assert_allclose(result["test/stages/kmeans_psnr"], expected, atol=0.35)
        assert min(np.diff(expected)) > 1


@pytest.mark.parametrize("side", [30, 100])
def test_resize_is_pillows_lanczos(train, tmp_path, side):
    originals = train(f"data.resize={side}", colour=True)
    with h5py.File(tmp_path / "job.h5") as result:
        for item, original in enumerate(originals):
            theirs = np.asarray(
                Image.fromarray(original).resize((side, side), Image.Resampling.LANCZOS)
            )
            gaps = abs(
                255 * result[f"pictures/{item}/original"][:]
                - theirs.clip(original.min(), original.max())
            )
            assert np.mean(gaps > 0.01) < 0.01


@pytest.mark.parametrize("stages", [1, 2])
def test_the_codebook_as_csv_and_npy(spikesom, source_dir, tmp_path, stages):
    (tmp_path / "job.ini").write_text(
        f"[experiment]\nmodel = som\n[som]\nrows = 2\ncolumns = 3\nstages = {stages}\n[data]\n"
        f"train = {source_dir}/experiments/data/iris.csv\nlabel = species\ntrain_samples = 500\n"
    )
    spikesom("job.ini")
    spikesom("export", "job.h5", "--to", "npy")
    spikesom("export", "job.h5", "--to", "csv")
    with open(tmp_path / "job-codebook.csv") as file:
        rows = list(csv.DictReader(file))
    with h5py.File(tmp_path / "job.h5") as result:
        codebook = result["codebook" if stages == 1 else "stages/codebooks"][:]
        names = result["input/columns"].asstr()[:]
        classes = result["classes"].asstr()[:][result["codeword_classes"][:]]
        info = json.loads(spikesom("info", "job.h5", "--json"))
        assert info["metrics"] == {name: value[()] for name, value in result["metrics"].items()}
        assert all(list(result[path].shape) == shape for path, shape in info["datasets"].items())
    assert (info["model"], info["stages"], info["datasets"]["/codebook"]) == ("som", stages, [6, 4])
    np.testing.assert_array_equal(
        np.load(tmp_path / "job-codebook.npy"), codebook, strict=stages == 1
    )
    np.testing.assert_array_equal(
        [[float(row[n]) for n in names] for row in rows], codebook.reshape(-1, 4)
    )
    assert [row["class"] for row in rows[:6]] == list(classes)
    assert [rows[-1][key] for key in ("codeword", "map_row", "map_column")] == ["5", "1", "2"]
    spikesom("export", "job.ini", "--to", "csv", status=2)
    spikesom("export", "job.h5", "--to", "npy", "-o", "job.h5", status=2)


def test_the_page_on_pictures(source_dir, build_dir, tmp_path):
    follow(source_dir / "docs/pictures.md", tmp_path, build_dir)
    with h5py.File(tmp_path / "row.h5") as plain, h5py.File(tmp_path / "smooth.h5") as smooth:
        assert min(np.diff(plain["test/stages/psnr"])) > 0.5
        assert smooth["metrics/psnr"][()] > plain["metrics/psnr"][()] + 0.5
