"""A YAML file as mappings, lists and text, within limits on its size and nesting."""

from pathlib import Path
from typing import Any

import yaml

from diggof.errors import InputError

MAX_BYTES = 5_000_000
MAX_DEPTH = 20
MAX_VALUES = 200_000


class _TextLoader(yaml.BaseLoader):
    """Leaves every value as text, so that a column named 007 or no survives, and refuses a repeated key."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        names = set()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in names:
                raise yaml.MarkedYAMLError(problem=f"`{key.value}` is set twice", problem_mark=key.start_mark)
            names.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: str | Path) -> Any:
    """The file's one document. Raises OSError if it cannot be opened, and InputError for what it holds."""
    with Path(path).open("rb") as file:
        text = file.read(MAX_BYTES + 1)
    if len(text) > MAX_BYTES:
        raise InputError(
            f"{path} is over {MAX_BYTES // 10**6} MB, the limit for YAML. Check that it is the right file."
        )
    try:
        _require_limits(path, text)
        return yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = f" line {error.problem_mark.line + 1}" if error.problem_mark else ""
        starred = "alias" in f"{error.context} {error.problem}"
        fix = (
            'Put quotes around a value that starts with *, as in "*.bgen"'
            if starred
            else "Correct the YAML; indent it with spaces"
        )
        raise InputError(f"{path}{line}: {error.problem}. {fix}.") from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def _require_limits(path: str | Path, text: bytes) -> None:
    """Measure the document with its aliases written out. The parser does not recurse, as the loader does."""
    anchored: dict[str | None, tuple[int, int]] = {}  # the values and the levels that an alias stands for
    opened: list[tuple[str | None, int]] = []  # each open collection's anchor, and the values before it
    heights = [0]  # the levels found so far inside each
    count = 0
    for event in yaml.parse(text, _TextLoader):
        height = 0
        if isinstance(event, yaml.CollectionStartEvent):
            anchored[event.anchor] = 1, MAX_DEPTH  # an alias inside its own anchor has no end
            opened.append((event.anchor, count))
            heights.append(0)
            count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, before), height = opened.pop(), heights.pop() + 1
            anchored[anchor] = count - before, height
        elif isinstance(event, yaml.ScalarEvent):
            size = 1 + len(event.value) // 100  # or aliases could repeat a long text without bound
            anchored[event.anchor] = size, 0
            count += size
        elif isinstance(event, yaml.AliasEvent):
            size, height = anchored.get(event.anchor, (1, 0))
            count += size
        heights[-1] = max(heights[-1], height)
        if len(opened) + height > MAX_DEPTH:
            fault = f"is nested too deeply, over {MAX_DEPTH} levels. Check its brackets, indents and aliases."
        elif count > MAX_VALUES:
            fault = f"holds over {MAX_VALUES:,} values, with its aliases written out. Shorten its lists."
        else:
            continue
        raise InputError(f"{path} line {event.start_mark.line + 1 if event.start_mark else 1}: the YAML {fault}")
