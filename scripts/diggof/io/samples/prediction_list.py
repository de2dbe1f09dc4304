"""regenie's _pred.list, which names each trait's file of predictions. The workflow's plan reads it, so it is light."""

from collections.abc import Mapping
from pathlib import Path

from diggof.errors import InputError
from diggof.settings import TraitSettings

HEADER = "FID_IID"
_MOST_BYTES = 1 << 22


def prediction_files(path: str | None, traits: Mapping[str, TraitSettings]) -> dict[str, str]:
    """The .loco file of each trait. regenie lists a survival trait by its column of times.

    It writes paths of the machine that it ran on, so a file is also sought beside the list.
    """
    if path is None or not Path(path).is_file():
        return {}  # an absent list is reported with the other absent inputs
    listed, files = _read(Path(path)), {}
    for trait, settings in traits.items():
        name = next((name for name in (trait, settings.time) if name in listed), None)
        if name is None:
            raise InputError(
                f'{Path(path).name} has no predictions for the trait "{trait}", only for '
                f"{', '.join(list(listed)[:10]) or 'none'}. Add it to regenie's step 1, or test it in a run of its own."
            )
        number, written = listed[name]
        places = [Path(path).parent / written, Path(path).parent / Path(written).name]
        if not (found := [place for place in places if place.is_file()]):
            raise InputError(
                f"{Path(path).name} line {number}: there is no file {written}. Correct the path, or put the file "
                "beside the list."
            )
        files[trait] = str(found[0])
    return files


def _read(path: Path) -> dict[str, tuple[int, str]]:
    with path.open("rb") as file:
        text = file.read(_MOST_BYTES).decode("utf-8-sig", errors="replace")
    if text.startswith(HEADER) or "\0" in text:
        raise InputError(f"{path.name} is not a list of files. Set `polygenic_predictions` to regenie's _pred.list.")
    listed: dict[str, tuple[int, str]] = {}
    for number, line in enumerate(text.splitlines(), 1):
        cells = line.strip().split(maxsplit=1)
        if len(cells) == 1:
            raise InputError(f"{path.name} line {number} needs a trait's name and the path of its .loco file.")
        if cells and cells[0] in listed:
            raise InputError(f'{path.name} line {number} lists "{cells[0]}" again. Keep one line for each trait.')
        if cells:
            listed[cells[0]] = number, cells[1]
    return listed
