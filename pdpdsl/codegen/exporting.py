"""Saving a model in the form that a path's ending names."""

import io
from pathlib import Path

from pdpdsl.codegen.building import Built
from pdpdsl.codegen.listing import listing_of
from pdpdsl.codegen.lp import write_lp
from pdpdsl.codegen.mps import write_mps
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.files import replacing

TEXT_WRITERS = {".lp": write_lp, ".mps": write_mps}


def write_model(built: Built, compiled: Compiled, path: Path) -> None:
    if not compiled.program.column_count:
        raise ValueError(f"cannot write `{path}`: the model has no variables")
    write_text = TEXT_WRITERS.get(path.suffix.lower())
    with replacing(path) as draft, draft.open("wb") as file:
        if write_text:
            write_text(listing_of(compiled), file)
        else:
            # HDF5 crashes if a write fails, so it gets memory to write to.
            built.model.to_netcdf(image := io.BytesIO(), engine="h5netcdf")
            file.write(image.getbuffer())
