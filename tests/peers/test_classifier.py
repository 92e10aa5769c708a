"""The classifier's cross-validation, done again by scikit-learn on the stored folds."""

import h5py
import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.metrics import confusion_matrix, matthews_corrcoef
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler


def test_cross_validation(spikesom, source_dir, tmp_path):
    settings = ["classifier.repeats=3", "classifier.stimulus=40", "receptors.count=6"]
    spikesom(source_dir / "experiments/iris.ini", *(f"--set={each}" for each in settings))
    samples, labels = load_iris(return_X_y=True)
    with h5py.File(tmp_path / "iris.h5") as result:
        metrics = {name: value[()] for name, value in result["metrics"].items()}
        validation = {name: value[()] for name, value in result["validation"].items()}

    r_k = [matthews_corrcoef(labels, each) for each in validation["predictions"]]
    assert validation["r_k"] == pytest.approx(r_k)
    assert metrics["r_k"] == pytest.approx(np.mean(r_k))
    assert [metrics["r_k_p20"], metrics["r_k_p80"]] == pytest.approx(np.percentile(r_k, [20, 80]))
    confusion = confusion_matrix(
        np.tile(labels, 3), validation["predictions"].ravel(), labels=[0, 1, 2, -1]
    )
    assert (validation["confusion"] == confusion[:3]).all()

    bayes, bayes_r_k = make_pipeline(MinMaxScaler(), GaussianNB()), []
    for folds in validation["folds"]:
        assert (np.bincount(5 * labels + folds) == 10).all()
        predictions = cross_val_predict(bayes, samples, labels, cv=PredefinedSplit(folds))
        bayes_r_k.append(matthews_corrcoef(labels, predictions))
    assert metrics["naive_bayes_r_k"] == pytest.approx(np.mean(bayes_r_k))
