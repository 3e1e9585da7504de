"""`swarmcore list` and `swarmcore describe`, and the reference of parts in the docs."""

import inspect
import json
import textwrap
from typing import Any, NamedTuple

import click

from swarmcore import parts
from swarmcore._errors import SetupError, unknown
from swarmcore._hooks import KINDS
from swarmcore._registry import Entry, names, registry


class Description(NamedTuple):
    name: str
    plugin: str
    text: str
    settings: dict[str, str]
    """Each default as TOML would have it; "required", or "" if it has no value by default."""

    @property
    def summary(self) -> str:
        return " ".join(self.text.split("\n\n")[0].split())


def description(entry: Entry) -> Description:
    name = entry.name if isinstance(entry.name, str) else "(a pattern)"
    try:
        make = entry.load()
    except SetupError as error:
        return Description(name, entry.plugin, str(error), {})
    if isinstance(make, click.Command):
        return Description(name, entry.plugin, make.get_short_help_str(200), {})
    return Description(name, entry.plugin, inspect.getdoc(make) or "", _settings(make))


def descriptions(kind: str) -> list[Description]:
    entries = sorted(
        registry().entries(kind), key=lambda entry: (entry.plugin, not isinstance(entry.name, str))
    )
    return [description(entry) for entry in entries]


def _settings(make: Any) -> dict[str, str]:
    return {
        name: "required" if each.default is each.empty else _toml(each.default)
        for name, each in inspect.signature(make).parameters.items()
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }


def _toml(default: Any) -> str:
    import attrs

    value = None if default is attrs.NOTHING else parts.recipe(default)
    if isinstance(value, dict):
        if list(value) == ["name"]:
            return _toml(value["name"])
        return "{" + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return "" if value is None else json.dumps(value)


def _warn_of_faults() -> None:
    for fault in registry().faults:
        click.echo(f"Warning: {fault}", err=True)


def _kind(word: str) -> str:
    word = word.lower().replace("_", "-")
    for kind, (hook, _) in KINDS.items():
        if word in (kind, hook.removeprefix("swarmcore_").replace("_", "-")):
            return kind
    raise unknown("kind of part", word, KINDS)


@click.command("list", short_help="List the registered parts.")
@click.argument("kind", required=False)
def list_parts(kind: str | None) -> None:
    """List the names of all registered parts, or those of one KIND with a line about each."""
    if kind is None:
        for each in KINDS:
            label = each.ljust(17)
            listed = ", ".join(names(each)) or "none"
            click.echo(
                textwrap.fill(
                    listed, 110, initial_indent=label, subsequent_indent=" " * 17, break_on_hyphens=False
                )
            )
    else:
        found = descriptions(_kind(kind))
        width = max((len(part.name) for part in found), default=0) + 2
        for part in found:
            click.echo(part.name.ljust(width) + part.summary)
    _warn_of_faults()


@click.command(short_help="Show what a part does, and its settings.")
@click.argument("name")
def describe(name: str) -> None:
    """Show what the part NAME does, and its settings with their defaults."""
    found = []
    for kind in KINDS:
        for entry in registry().matches(kind, name):
            part = description(entry)
            if not isinstance(entry.name, str):
                part = part._replace(settings={}, text=f"{part.text}\n\n{_spelt_out(kind, name)}")
            width = max(map(len, part.settings), default=0) + 2
            settings = "\n".join(
                f"  {key.ljust(width)}{value}".rstrip() for key, value in part.settings.items()
            )
            blocks = [f"{name}: {kind} from {part.plugin}", part.text, settings and f"Settings:\n{settings}"]
            found.append("\n\n".join(filter(None, blocks)))
    _warn_of_faults()
    if not found:
        raise unknown("part", name, {each for kind in KINDS for each in names(kind)})
    click.echo("\n\n\n".join(found))


def _spelt_out(kind: str, name: str) -> str:
    return "It stands for:\n" + "\n".join(
        f"  {k} = {_toml(v)}" for k, v in parts.recipe(parts.build(kind, name)).items()
    )
