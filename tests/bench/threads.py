"""What a second thread gains."""

import shutil
import tempfile
from pathlib import Path

import measure
from measure import EXPERIMENTS, ROUNDS

PATCHES, CLUSTER = EXPERIMENTS / "patches.ini", EXPERIMENTS / "cluster.ini"
LARGE = "som.rows=32", "som.columns=32"
ALONE = "experiment.baselines="
LINKS = {"ee": 64, "ei": 64, "ie": 16, "ii": 16}
CUBA = [
    EXPERIMENTS / "cuba.ini",
    "population.excitatory.size=32000",
    "population.inhibitory.size=8000",
]
for link, degree in LINKS.items():
    CUBA += [f"projection.{link}.probability=", f"projection.{link}.in_degree={degree}"]
DELAYS = [f"projection.{link}.delay=0.1" for link in LINKS]
JOBS = [
    ("Training a 32 × 32 map", "train", PATCHES, *LARGE),
    ("Training the clusters", "train", CLUSTER, ALONE, "data.test_samples=10"),
    ("Testing the clusters", "test", CLUSTER, ALONE, "data.train_samples=20"),
    ("`apply`", "wall", "apply", "large.h5", EXPERIMENTS / "data/photographs/train"),
    ("Ten folds", "wall", EXPERIMENTS / "iris.ini", "classifier.folds=10"),
    ("k-means", "test", PATCHES, "data.test_samples=100", "experiment.baselines=kmeans"),
    ("Brunel's network", "train", EXPERIMENTS / "brunel.ini"),
    ("The microcircuit", "train", EXPERIMENTS / "microcircuit.ini"),
    ("CUBA with 40,000 neurons, delays of 0.1 ms", "train", *CUBA, *DELAYS),
    ("The same with no delays", "train", *CUBA),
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
