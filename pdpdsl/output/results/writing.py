"""Saving a result in the form that a path's ending names."""

import os
from pathlib import Path

from pdpdsl.base.files import replacing, resolved, write_text
from pdpdsl.output.results.csv_folder import check_folder, write_folder
from pdpdsl.output.results.document import Document, to_json

PAGE_ENDINGS = (".html", ".htm")
FILE_ENDINGS = (".json", ".xlsx", *PAGE_ENDINGS)


def check_target(path: Path) -> None:
    """Called before solving too, so that a slip in the path does not cost the plan."""
    try:
        if path.suffix.lower() in FILE_ENDINGS:
            check_file(path)
        else:
            _check_folder(path)
    except OSError as error:
        raise ValueError(f"cannot write `{path}`: {error.strerror or error}") from None


def write_result(document: Document, path: Path) -> None:
    check_target(path)
    ending = path.suffix.lower()
    if ending == ".json":
        write_text(path, to_json(document))
    elif ending == ".xlsx":
        from pdpdsl.output.results.workbook import workbook_of

        with replacing(path) as draft:
            draft.write_bytes(workbook_of(document))
    elif ending in PAGE_ENDINGS:
        from pdpdsl.output.results.report.result import result_page

        write_text(path, result_page(document))
    else:
        write_folder(document, path)


def check_file(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise ValueError(f"cannot write `{path}`: it is {'a folder' if path.is_dir() else 'not a file'}")
    _check_access(resolved(path).parent, path)


def _check_folder(path: Path) -> None:
    if str(path) == "-":
        raise ValueError("cannot write to `-`: use --json to print the result")
    if path.suffix.lower() == ".csv" and not path.is_dir():
        raise ValueError(f"a result is several CSV files: name a folder, such as `{path.with_suffix('')}`")
    # What follows the dot in `beta-0.9` is no file ending.
    if path.suffix[1:2].isalpha() and not path.is_dir():
        raise ValueError(
            f"cannot tell what to write to `{path}`: end it in .json, .xlsx or .html, "
            "or name a folder for CSV files"
        )
    _check_access(resolved(path), path)
    check_folder(path)


def _check_access(folder: Path, target: Path) -> None:
    """Missing folders will be made, inside the nearest one that exists."""
    nearest = next(one for one in (folder, *folder.parents) if one.exists())
    if not nearest.is_dir():
        raise ValueError(f"cannot write `{target}`: `{nearest}` is a file, where a folder is needed")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write `{target}`: there is no permission to write in `{nearest}`")
