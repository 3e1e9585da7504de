"""Reading a file in whichever layout it has."""

from __future__ import annotations

import functools
import os
from pathlib import Path
from typing import Any

import attrs

from swarmcore.parts import SetupError, checked, unknown
from swarmcore_knapsack._knapsack import Knapsack
from swarmcore_knapsack._layouts import HEADING, NUMERIC, read_named, read_numbers
from swarmcore_knapsack._text import Source, decode


def read(
    file: Any, capacities: Any = None, layout: Any = None, encoding: Any = None, decimal: Any = None
) -> tuple[Knapsack, ...]:
    path = Path(file).expanduser()
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise SetupError(f"{file}: {error.strerror}.") from None
    return _parse(str(file), raw)


@functools.lru_cache(maxsize=2)
def _parse(name: str, raw: bytes) -> tuple[Knapsack, ...]:
    source = Source(name, decode(name, raw, None))
    found = read_named(source) if HEADING.search(source.text) else read_numbers(source, None)
    stem = Path(name).stem
    return tuple(
        each
        if each.name != "knapsack"
        else attrs.evolve(each, name=f"{stem}-{k}" if len(found) > 1 else stem)
        for k, each in enumerate(found, 1)
    )


def pick(file: Any, problems: tuple[Knapsack, ...], instance: Any) -> Knapsack:
    """The problem with this number, from 1, or this name."""
    if instance is None:
        if len(problems) > 1:
            raise SetupError(
                f"{file} holds {len(problems)} problems. Choose one with instance: "
                f"a number from 1 to {len(problems)}, or a name such as {problems[0].name!r}."
            )
        return problems[0]
    if isinstance(instance, str) and not instance.strip().isdecimal():
        named = {each.name.lower(): each for each in problems}
        if (key := instance.strip().lower().removesuffix(".dat")) not in named:
            raise unknown(f"instance of {file}:", instance, named, key="instance")
        return named[key]
    number = int(instance) if isinstance(instance, str) else instance
    return problems[checked(number, f"{file}: instance", low=1, high=len(problems), whole=True) - 1]
