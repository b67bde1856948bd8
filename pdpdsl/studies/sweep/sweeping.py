"""A whole sweep: take what an earlier try saved, solve the rest, and save each run as it ends."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace

from pdpdsl.base.diagnostics import Diagnostic
from pdpdsl.compiler.source import SpecSource
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.text import amount, share_text
from pdpdsl.solver.runtime.threads import cores
from pdpdsl.studies.sweep.cluster import solve_on_cluster
from pdpdsl.studies.sweep.inputs import fingerprint, with_tables
from pdpdsl.studies.sweep.local import solve_locally
from pdpdsl.studies.sweep.run_result import RunResult, cause_of
from pdpdsl.studies.sweep.runs import SweepRun
from pdpdsl.studies.sweep.saved import SavedRuns
from pdpdsl.studies.sweep.service import best_for_service


class SweepJob:
    def __init__(self, source: SpecSource, runs: Sequence[SweepRun], tell: Callable[[str], None]) -> None:
        """`tell` is called with each line of progress."""
        self._source, self._runs, self._tell = with_tables(source, runs), runs, tell
        self.tables = tuple(self._source.frames)
        self._distinct = list(dict.fromkeys(runs))
        self._saved = SavedRuns(fingerprint(self._source))
        self._done = {run: ended for run in self._distinct if (ended := self._saved.load(run))}
        self._confirmations: list[RunResult] = []
        self._can_save = True

    def solve(self, workers: int | None, scheduler: str | None, service: float | None = None) -> Document:
        """With `service`, the best run that meets it is named too."""

        def results(runs: Sequence[SweepRun]) -> closing[Generator[tuple[SweepRun, RunResult]]]:
            if scheduler is None:
                return closing(solve_locally(self._source, runs, workers or cores()))
            return closing(solve_on_cluster(self._source, runs, workers or 1, scheduler, self._tell))

        def confirm(position: int) -> Document | None:
            run = self._runs[position]
            assert run.sampling is not None
            self._tell(f"confirming {run} on a fresh sample")
            with results(
                [replace(run, sampling=run.sampling.fresh(), solved=self._done[run].document)]
            ) as each:
                ((_, ended),) = each
            self._confirmations.append(ended)
            return ended.document.get("simulation")

        if self._done:
            self._tell(f"resuming: {len(self._done):,} of {len(self._distinct):,} runs are done already")
        if waiting := [run for run in self._distinct if run not in self._done]:
            with results(waiting) as each:
                for run, ended in each:
                    self._keep(run, ended)
        runs = [{"settings": run.settings, **self._done[run].document} for run in self._runs]
        return {"runs": runs} | (
            {} if service is None else {"service": best_for_service(runs, service, confirm)}
        )

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """The diagnostics of all the solved runs, without repeats."""
        results = (*(self._done[run] for run in self._distinct), *self._confirmations)
        return list(dict.fromkeys(found for ended in results for found in ended.diagnostics))

    def finish(self) -> None:
        """Clear the cache, once the results are saved. If a run crashed, it is kept for a retry."""
        if not any(ended.may_go_better for ended in (*self._done.values(), *self._confirmations)):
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
    service = document.get("simulation") and f"service {share_text(document['simulation']['held'])}"
    return ", ".join(filter(None, (document["status"], found, service)))
