"""Saving a model in the form that a path's ending names."""

import io
from pathlib import Path

from pdpdsl.base.files import replacing
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.export.building import BuiltModel
from pdpdsl.output.export.listing import listing_of
from pdpdsl.output.export.lp import write_lp
from pdpdsl.output.export.mps import write_mps

TEXT_WRITERS = {".lp": write_lp, ".mps": write_mps}


def write_model(built: BuiltModel, compiled: Compiled, path: Path) -> None:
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
