"""Feature selection for scikit-learn: `SwarmFeatureSelector(estimator, max_features=10).fit(X, y)`."""

from typing import TYPE_CHECKING

from swarmcore.parts import lazy_names

if TYPE_CHECKING:
    from swarmcore_sklearn._selector import SwarmFeatureSelector

__all__ = ["SwarmFeatureSelector"]
__getattr__ = lazy_names(__name__, {"SwarmFeatureSelector": "_selector"})
