"""Opening a folder that an earlier command wrote."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from landscapes.errors import InputError
from scenarios.results.folder import MANIFEST, read_manifest, replacing
from scenarios.results.reading import StoredFiles, StoredRun
from scenarios.verbs.run import Result


class StoredResult(StoredRun, Result):
    """A ``Result`` that was read from a folder. Saved again, its data files are the same."""

    def save(
        self, folder: str | PathLike[str], figures: bool = True, animate: bool = False
    ) -> None:
        with replacing(Path(folder), "run") as draft:
            self._files.write(draft)
            if figures or animate:
                self._draw(draft, figures, animate)


def open_result(
    folder: str | PathLike[str], *, plugins: Iterable[str | PathLike[str]] = ()
) -> Result:
    """Return the result in a run's folder, from any release, without running it.

    Args:
        folder: What ``guayule run --out`` or ``Result.save`` wrote.
        plugins: The run's plug-ins, if it had any. Its numbers open without them, but not its
            scenario or its pictures.

    Raises:
        InputError: The folder holds no run's result, or a file of it is missing or damaged.
    """
    folder = Path(folder)
    if not folder.is_dir():
        advice = f"Give its folder, {folder.parent}." if folder.exists() else "Check the path."
        raise InputError(f"{folder} is not a folder. {advice}")
    manifest = read_manifest(folder)
    if manifest is None:
        raise InputError(f"{folder} is not a result folder: it has no {MANIFEST} of guayule's.")
    if manifest.get("unfinished"):
        raise InputError(f"{folder} was left half replaced by a killed command. Run that again.")
    if manifest.get("kind") != "run":
        raise InputError(
            f"{folder} holds the result of `guayule {manifest.get('kind')}`, not of one run. Its "
            "tables are CSV files, which pandas.read_csv opens."
        )
    return StoredResult(StoredFiles(folder, manifest), plugins)
