"""A whole sweep: take what an earlier try saved, solve the rest, and save each run as it ends."""

from collections.abc import Callable, Sequence
from contextlib import closing

from pdpdsl.base.diagnostics import Diagnostic
from pdpdsl.compiler.source import SpecSource
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.text import amount
from pdpdsl.solver.runtime.threads import cores
from pdpdsl.studies.sweep.cluster import solve_on_cluster
from pdpdsl.studies.sweep.inputs import fingerprint, with_tables
from pdpdsl.studies.sweep.local import solve_locally
from pdpdsl.studies.sweep.run_result import RunResult, cause_of
from pdpdsl.studies.sweep.runs import SweepRun
from pdpdsl.studies.sweep.saved import SavedRuns


class Sweep:
    def __init__(self, source: SpecSource, runs: Sequence[SweepRun], tell: Callable[[str], None]) -> None:
        """`tell` is called with each line of progress."""
        self._source, self._runs, self._tell = with_tables(source, runs), runs, tell
        self.tables = tuple(self._source.frames)
        self._distinct = list(dict.fromkeys(runs))
        self._saved = SavedRuns(fingerprint(self._source))
        self._done = {run: ended for run in self._distinct if (ended := self._saved.load(run))}
        self._can_save = True

    def solve(self, workers: int | None, scheduler: str | None) -> Document:
        if self._done:
            self._tell(f"resuming: {len(self._done):,} of {len(self._distinct):,} runs are done already")
        if waiting := [run for run in self._distinct if run not in self._done]:
            results = (
                solve_locally(self._source, waiting, workers or cores())
                if scheduler is None
                else solve_on_cluster(self._source, waiting, workers or 1, scheduler, self._tell)
            )
            with closing(results):
                for run, ended in results:
                    self._keep(run, ended)
        return {"runs": [{"settings": run.settings, **self._done[run].document} for run in self._runs]}

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """The diagnostics of all the solved runs, without repeats."""
        return list(dict.fromkeys(found for run in self._distinct for found in self._done[run].diagnostics))

    def finish(self) -> None:
        """Clear the cache, once the results are saved. If a run crashed, it is kept for a retry."""
        if not any(ended.may_go_better for ended in self._done.values()):
            self._saved.forget(self._distinct)

    def _keep(self, run: SweepRun, ended: RunResult) -> None:
        self._done[run] = ended
        if self._can_save and not ended.may_go_better:
            try:
                self._saved.save(run, ended)
            except OSError as error:
                self._can_save = False
                cause = f"cannot write to `{self._saved.folder}`: {error.strerror or error}"
                self._tell(f"warning: {cause}; if this sweep is stopped, it cannot resume")
        self._tell(f"[{len(self._done)}/{len(self._distinct)}] {run}: {_in_short(ended.document)}")


def _in_short(document: Document) -> str:
    objective = document["objective"]
    found = (
        cause_of(document)
        if objective["value"] is None
        else f"{objective['name']} {amount(objective['value'])}"
    )
    return ", ".join(filter(None, (document["status"], found)))
