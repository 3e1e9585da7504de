"""Finds plugins through entry points, and keeps the names that they register."""

import functools
import pkgutil
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import pluggy

from swarmcore import _hooks
from swarmcore._errors import PluginError, SetupError, unknown
from swarmcore._hooks import KINDS
from swarmcore._protocols import Factory


class Entry(NamedTuple):
    """One registered name."""

    name: str | re.Pattern[str]
    plugin: str
    factory: Factory

    def load(self) -> Callable[..., Any]:
        if not isinstance(self.factory, str):
            return self.factory
        try:
            return pkgutil.resolve_name(self.factory)
        except SetupError:
            raise
        except Exception as error:
            raise PluginError(f"The plugin {self.plugin} could not load {self.name!r}: {error!r}") from error


class Registry:
    """A plugin that fails is noted in `faults` and left out. The others carry on."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("swarmcore")
        self._manager.add_hookspecs(_hooks)
        self._entries: dict[str, list[Entry]] = {}
        self.faults: list[str] = []

    def discover(self) -> None:
        from importlib.metadata import entry_points

        for point in sorted(entry_points(group="swarmcore")):
            try:
                self.register(point.load(), point.name)
            except PluginError as error:
                self.faults.append(str(error))
            except (Exception, SystemExit) as error:
                self.faults.append(f"The plugin {point.name} failed to import: {error!r}")

    def register(self, plugin: object, name: str) -> None:
        hooks = [kind.hook for kind in KINDS.values()]
        for attribute in dir(plugin):
            marked = self._manager.parse_hookimpl_opts(plugin, attribute)
            if marked is not None and (marked.get("specname") or attribute) not in hooks:
                raise PluginError(f"The plugin {name} is not loaded. {unknown('hook', attribute, hooks)}")
            if marked is None and attribute in hooks:
                raise PluginError(f"The plugin {name} is not loaded. Its {attribute} lacks @hookimpl.")
        try:
            self._manager.register(plugin, name)
        except (pluggy.PluginValidationError, ValueError) as error:
            if isinstance(error, pluggy.PluginValidationError):
                self._manager.unregister(plugin)
            raise PluginError(f"The plugin {name} is not loaded. {error}") from error
        self._entries.clear()

    def unregister(self, name: str) -> None:
        self._manager.unregister(name=name)
        self._entries.clear()

    def entries(self, kind: str) -> list[Entry]:
        if kind not in KINDS:
            raise unknown("kind of part", kind, KINDS)
        if kind not in self._entries:
            hook = KINDS[kind].hook
            found = []
            for implementation in getattr(self._manager.hook, hook).get_hookimpls():
                plugin = implementation.plugin_name
                try:  # one by one, because a pluggy call would lose every answer to one exception
                    found += [Entry(name, plugin, make) for name, make in implementation.function().items()]
                except Exception as error:
                    self.faults.append(f"The plugin {plugin} gave no dict of parts in {hook}: {error!r}")
            self._entries[kind] = found
        return self._entries[kind]

    def matches(self, kind: str, name: str) -> list[Entry]:
        """The entries for a name, or for "plugin:name", which settles a clash."""
        plugin, _, bare = name.rpartition(":")
        entries = [entry for entry in self.entries(kind) if plugin in ("", entry.plugin)]
        return [entry for entry in entries if entry.name == bare] or [
            entry for entry in entries if isinstance(entry.name, re.Pattern) and entry.name.fullmatch(bare)
        ]

    def find(self, kind: str, name: str) -> Entry:
        matches, bare = self.matches(kind, name), name.rpartition(":")[2]
        if len(matches) > 1:
            spellings = " or ".join(repr(f"{entry.plugin}:{bare}") for entry in matches)
            raise PluginError(f"Several plugins register the {kind} {bare!r}. Say {spellings}.")
        if not matches:
            error = unknown(kind, name, {e.name for e in self.entries(kind) if isinstance(e.name, str)})
            error.args = (" ".join([str(error), *self.faults]),)
            raise error
        return matches[0]


@functools.cache
def registry() -> Registry:
    """The registry of this process."""
    found = Registry()
    found.discover()
    return found


def names(kind: str) -> list[str]:
    """The registered names of one kind of part, without the families that a pattern stands for."""
    return sorted({entry.name for entry in registry().entries(kind) if isinstance(entry.name, str)})
