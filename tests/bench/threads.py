"""What a second thread gains."""

import shutil
import tempfile
from pathlib import Path

import measure
from measure import EXPERIMENTS, ROUNDS

PATCHES, CLUSTER = EXPERIMENTS / "patches.ini", EXPERIMENTS / "cluster.ini"
LARGE = "som.rows=32", "som.columns=32"
ALONE = "experiment.baselines="
JOBS = [
    ("Training a 32 × 32 map", "train", PATCHES, *LARGE),
    ("Training the clusters", "train", CLUSTER, ALONE, "data.test_samples=10"),
    ("Testing the clusters", "test", CLUSTER, ALONE, "data.train_samples=20"),
    ("`apply`", "wall", "apply", "large.h5", EXPERIMENTS / "data/photographs/train"),
    ("Ten folds", "wall", EXPERIMENTS / "iris.ini", "classifier.folds=10"),
    ("k-means", "test", PATCHES, "data.test_samples=100", "experiment.baselines=kmeans"),
    ("A small job: `patches.ini`", "wall", PATCHES),
]


def main():
    measure.print_header("Work", "Two threads against one")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, part, *words in JOBS:
            ratios = []
            for _ in range(ROUNDS):
                one, two = (measure.spikesom(folder, *words, threads=n) for n in (1, 2))
                assert one.metrics == two.metrics
                ratios.append(one.seconds[part] / two.seconds[part])
            if not (folder / "large.h5").exists():
                shutil.copy(folder / "result.h5", folder / "large.h5")
            measure.print_row(title, measure.spread(ratios))


if __name__ == "__main__":
    main()
