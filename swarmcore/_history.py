"""The curves of a batch of runs."""

from collections.abc import Mapping

import numpy as np

from swarmcore._types import Array


class History:
    """One table per name, with a row per iteration and a column per run that is still going."""

    def __init__(self, tables: Mapping[str, Array] | None = None) -> None:
        self._tables = dict(tables or {})
        self.length = len(self._tables.get("best", ()))

    def append(self, row: Mapping[str, Array]) -> None:
        for name, values in row.items():
            table = self._tables.get(name)
            if table is None or len(table) == self.length:
                grown = np.full((self.length + max(self.length // 2, 256), len(values)), np.nan)
                if table is not None:
                    grown[: self.length] = table
                table = self._tables[name] = grown
            table[self.length] = values
        self.length += 1

    def tables(self, length: int) -> dict[str, Array]:
        return {name: table[:length] for name, table in self._tables.items()}

    def of(self, column: int) -> dict[str, Array]:
        curves = {name: table[:, column].copy() for name, table in self.tables(self.length).items()}
        return curves or {"best": np.empty(0)}

    def keep_runs(self, keep: Array) -> None:
        self._tables = {name: table[:, keep] for name, table in self._tables.items()}
