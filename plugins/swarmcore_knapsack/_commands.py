"""`swarmcore download-knapsacks`. `swarmcore --help` imports this module, so it imports little."""

from pathlib import Path

import click

_ORLIB = "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files/"


@click.command("download-knapsacks", short_help="Download OR-Library's knapsack files.")
@click.argument("names", nargs=-1)
@click.option(
    "--folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where to put them.  [default: your cache]",
)
@click.option("--url", default=_ORLIB, show_default=True, help="The address of a folder that has the files.")
def download_knapsacks(names: tuple[str, ...], folder: Path | None, url: str) -> None:
    """Download OR-Library's knapsack files, and print their paths.

    NAMES are among mknap1, mknap2 and mknapcb1 to mknapcb9; the default is all (5 MB). A file is kept only
    if it holds all its problems, and one that is already there and whole is not fetched again.
    """
    from swarmcore_knapsack._download import download

    download(names, folder, url)
