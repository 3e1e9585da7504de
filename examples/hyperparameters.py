"""Tune a support vector machine's real, integer and categorical settings together. Needs scikit-learn."""

from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.model_selection import cross_val_score, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC

import swarmcore as sc

rows, held_rows, labels, held_labels = train_test_split(*load_wine(return_X_y=True), random_state=0)

space = {
    "C": sc.Real(1e-2, 1e2, log=True),
    "gamma": sc.Real(1e-3, 1, log=True),
    "components": sc.Integer(1, 13),
    "kernel": sc.Choice(["rbf", "poly", "sigmoid"]),
    "scaler": sc.Choice([StandardScaler, MinMaxScaler]),
}


def model(x):
    return make_pipeline(
        x["scaler"](), PCA(x["components"]), SVC(C=x["C"], gamma=x["gamma"], kernel=x["kernel"])
    )


result = sc.maximize(
    lambda x: cross_val_score(model(x), rows, labels, cv=3).mean(), space, seed=1, max_evaluations=80
)

print(result.x)
print(f"accuracy {result.fun:.3f} in cross-validation")
print(f"accuracy {model(result.x).fit(rows, labels).score(held_rows, held_labels):.3f} on held-out rows")
