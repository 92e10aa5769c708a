"""The default models on data unlike the shipped experiments, and the map beside MiniSom."""

import sys

import measure
import numpy as np
from minisom import MiniSom
from samples import digits, draw_patches, nearest_rms, photographs
from scipy import ndimage
from sklearn import datasets

SEEDS = range(1, 6)
CODES = "encoder.code=fine", "encoder.code=robust"
MAP_SETTINGS = [[code, *more] for code in CODES for more in ([], ["inhibition.last=2"])]
LOOKS = {
    "smooth": lambda picture: ndimage.gaussian_filter(picture, 4),
    "dark": lambda picture: picture**2 / 4,
    "bright": lambda picture: 1 - (1 - picture) ** 2 / 4,
    "whitened": lambda picture: ndimage.gaussian_laplace(picture, 1),
}


def over_seeds(folder, model, *settings):
    """Each metric's values."""
    (folder / "model.ini").write_text(f"[experiment]\nmodel = {model}\n")
    words = "model.ini", *settings
    runs = [measure.spikesom(folder, *words, f"experiment.seed={seed}") for seed in SEEDS]
    return {name: np.array([run.metrics[name] for run in runs]) for name in runs[0].metrics}


def shown(values, digits=3):
    return f"{values.mean():.{digits}f} ± {values.std(ddof=1):.{digits}f}"


def print_map(folder, title, *settings):
    found = over_seeds(folder, "som", "experiment.baselines=kmeans", *settings)
    measure.print_row(
        title,
        f"{found['rms'].mean():.4f}",
        shown(found["rms"] / found["kmeans_rms"]),
        f"{found['silent'].mean():.2%}",
        f"{found['dead'].mean():.1f}",
    )


def compare_with_kmeans(folder):
    measure.print_header("Data", "RMS", "Over k-means", "Silent", "Dead")
    for look, change in LOOKS.items():
        for part in "train", "test":
            (folder / look / part).mkdir(parents=True)
            for i, picture in enumerate(photographs(part)):
                np.save(folder / look / part / f"{i}.npy", change(picture)[None].astype("f4"))
        parts = f"data.train={look}/train", f"data.test={look}/test"
        print_map(folder, f"Photographs, 8 × 8, {look}", *parts, "data.patch=8")
    for title, load in ("Diabetes", datasets.load_diabetes), ("Digits", datasets.load_digits):
        rows = load().data
        np.savetxt(folder / "test.csv", rows[::4], delimiter=",")
        np.savetxt(folder / "train.csv", np.delete(rows, np.s_[::4], 0), delimiter=",")
        title += " table, {} × {}".format(*rows.shape)
        print_map(folder, title, "data.train=train.csv", "data.test=test.csv")


def topographic_error(samples, codebook):
    distances = (codebook**2).sum(1) - 2 * samples @ codebook.T
    rows, columns = np.divmod(np.argsort(distances)[:, :2], 10)
    return np.mean((np.ptp(rows, axis=1) > 1) | (np.ptp(columns, axis=1) > 1))


def minisom_codebook(train, sigma, seed):
    peer = MiniSom(10, 10, train.shape[1], sigma, 0.5, "linear_decay_to_zero", random_seed=seed)
    peer.random_weights_init(train)
    peer.train(train, len(train))
    return peer.get_weights().reshape(100, -1)


def compare_with_minisom(folder):
    measure.print_header("Data", "Map", "RMS", "Topographic error")
    for title, pictures, side in (
        ("Digits, 4 × 4", digits, 4),
        ("Photographs, 8 × 8", photographs, 8),
    ):
        train, test = (
            draw_patches(pictures(), side, 150000),
            draw_patches(pictures("test"), side, 10000),
        )
        np.save(folder / "train.npy", train.reshape(-1, side, side))
        np.save(folder / "test.npy", test.reshape(-1, side, side))
        for settings in MAP_SETTINGS:
            parts = "data.train=train.npy", "data.test=test.npy"
            found = over_seeds(folder, "som", *parts, *settings)
            ours = shown(found["rms"], 4), shown(found["topographic_error"], 2)
            measure.print_row(title, f"spikesom, `{' '.join(settings)}`", *ours)
        for sigma in 1, 1.5:
            codebooks = [minisom_codebook(train, sigma, seed) for seed in SEEDS]
            rms = np.array([nearest_rms(test, codebook) for codebook in codebooks])
            errors = np.array([topographic_error(test, codebook) for codebook in codebooks])
            measure.print_row("", f"MiniSom, σ = {sigma}", shown(rms, 4), shown(errors, 2))


def order_other_shapes(folder):
    pictures = measure.EXPERIMENTS / "data/photographs"
    data = f"data.train={pictures / 'train'}", f"data.test={pictures / 'test'}", "data.patch=8"
    measure.print_header("Map", "RMS", "Topographic error")
    for shape in ["som.rows=32", "som.columns=32"], ["som.grid=hexagonal"]:
        for code in CODES:
            found = over_seeds(folder, "som", *data, *shape, code)
            scores = shown(found["rms"], 4), shown(found["topographic_error"], 2)
            measure.print_row(f"`{' '.join([*shape, code])}`", *scores)


def classify_tables(folder):
    measure.print_header("Table", "R_K", "Naive Bayes")
    for name in "wine", "breast_cancer":
        table = getattr(datasets, f"load_{name}")()
        header = ",".join([*(f"x{i}" for i in range(table.data.shape[1])), "kind"])
        rows = np.column_stack([table.data, table.target])
        np.savetxt(folder / "table.csv", rows, "%g", ",", header=header, comments="")
        settings = "data.train=table.csv", "data.label=kind", "experiment.baselines=naive_bayes"
        found = over_seeds(folder, "classifier", *settings)
        measure.print_row(name, shown(found["r_k"]), shown(found["naive_bayes_r_k"]))


def main(names):
    parts = {
        "kmeans": compare_with_kmeans,
        "minisom": compare_with_minisom,
        "shapes": order_other_shapes,
        "tables": classify_tables,
    }
    measure.run_parts(parts, names)


if __name__ == "__main__":
    main(sys.argv[1:])
