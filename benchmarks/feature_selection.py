"""SwarmFeatureSelector beside SequentialFeatureSelector on scikit-learn's bundled data, on held-out rows.

    python benchmarks/feature_selection.py

Both choose the same number of columns by 3-fold cross-validation on two thirds of the rows, and the swarm
may score as many subsets as forward selection does. The other third gives the held-out score.
"""

import argparse
import time

import numpy as np
from sklearn import datasets
from sklearn.base import is_classifier
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score, train_test_split
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler

from swarmcore_sklearn import SwarmFeatureSelector

CASES = {
    "diabetes": (datasets.load_diabetes, LinearRegression(), 5),
    "wine": (datasets.load_wine, KNeighborsClassifier(), 5),
    "breast cancer": (datasets.load_breast_cancer, GaussianNB(), 6),
    "digits": (datasets.load_digits, GaussianNB(var_smoothing=0.01), 10),
}


def trial(load, estimator, size, split):
    """The inner score, the held-out score and the processor seconds of forward selection and of the swarm."""
    X, y = load(return_X_y=True)
    strata = y if is_classifier(estimator) else None
    X, X_held, y, y_held = train_test_split(X, y, test_size=1 / 3, random_state=split, stratify=strata)
    scaler = StandardScaler().fit(X)
    X, X_held = scaler.transform(X), scaler.transform(X_held)
    budget = sum(X.shape[1] - chosen for chosen in range(size))
    limits = {"min_features": size, "max_features": size, "max_evaluations": budget}
    for selector in (
        SequentialFeatureSelector(estimator, n_features_to_select=size, cv=3),
        SwarmFeatureSelector(estimator, cv=3, random_state=split, **limits),
    ):
        began = time.process_time()
        kept = selector.fit(X, y).get_support()
        seconds = time.process_time() - began
        inner = cross_val_score(estimator, X[:, kept], y, cv=3).mean()
        yield inner, estimator.fit(X[:, kept], y).score(X_held[:, kept], y_held), seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--splits", type=int, default=8)
    splits = parser.parse_args().splits
    np.seterr(divide="ignore", invalid="ignore")  # forward selection fits naive Bayes to blank pixels
    print("Each pair is forward selection, then the swarm. The lead is the swarm's, with its standard error.")
    for name, case in CASES.items():
        found = np.array([list(trial(*case, split)) for split in range(splits)])
        (inner, held, seconds), lead = found.mean(axis=0).T, found[:, 1, 1] - found[:, 0, 1]
        print(
            f"{name:14} cross-validated {inner[0]:.3f} {inner[1]:.3f}   held-out {held[0]:.3f} {held[1]:.3f}"
            f"   lead {lead.mean():+.3f} ± {lead.std(ddof=1) / splits**0.5:.3f}"
            f"   seconds {seconds[0]:.1f} {seconds[1]:.1f}",
            flush=True,
        )
