"""A cache of a sweep's finished runs, from which a stopped sweep resumes."""

import hashlib
import json
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from pdpdsl.base.diagnostics import Diagnostic, Span
from pdpdsl.base.files import write_text
from pdpdsl.studies.sweep.run_result import RunResult
from pdpdsl.studies.sweep.runs import SweepRun

KEPT_SECONDS = 30 * 24 * 3600


class SavedRuns:
    """A file for each run, named after everything that the run depends on."""

    def __init__(self, fingerprint: str) -> None:
        self.folder = user_cache_path("pdpdsl") / "sweeps"
        self._inputs = fingerprint, version("pdpdsl")

    def load(self, run: SweepRun) -> RunResult | None:
        try:
            document, diagnostics = json.loads(self._path(run).read_bytes())
            found = (Diagnostic(**one | {"span": Span(**one["span"])}) for one in diagnostics)
            return RunResult(document, tuple(found))
        except (OSError, ValueError, TypeError, KeyError):
            return None

    def save(self, run: SweepRun, ended: RunResult) -> None:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_text(self._path(run), json.dumps([ended.document, list(map(asdict, ended.diagnostics))]))

    def forget(self, runs: Iterable[SweepRun]) -> None:
        """Delete these runs, and any that are older than `KEPT_SECONDS`."""
        with suppress(OSError):
            for run in runs:
                self._path(run).unlink(missing_ok=True)
            for path in self.folder.glob("*.json"):
                if path.stat().st_mtime < time.time() - KEPT_SECONDS:
                    path.unlink()

    def _path(self, run: SweepRun) -> Path:
        key = ascii((self._inputs, run.changes, run.flags, run.sampling))
        return self.folder / f"{hashlib.sha256(key.encode()).hexdigest()}.json"
