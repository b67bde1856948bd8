"""The thread that checks the open files' specs, whenever one of their files changes."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pdpdsl.base.cancellation import Cancelled, cancelled_when
from pdpdsl.compiler.checking import check_source
from pdpdsl.compiler.inputs import table_files
from pdpdsl.lsp.analysis import Analysis
from pdpdsl.lsp.faults import ByUri, failure, published
from pdpdsl.lsp.workspace import Snapshot, real

LOOK_EVERY = 1.0  # seconds: a spreadsheet program saves without telling the editor
SLOW = 1.0  # seconds: the syntax errors of a spec that takes longer are not kept waiting for the rest


@dataclass(frozen=True)
class _Checked:
    stamps: dict[Path, Hashable]
    uris: frozenset[str]  # of its open files, which the editor may spell in its own way
    faults: ByUri
    seconds: float

    def holds_for(self, files: Snapshot) -> bool:
        is_same = all(files.stamp(path) == stamp for path, stamp in self.stamps.items())
        return is_same and self.uris == _open_uris(self.stamps, files)


def _open_uris(paths: dict[Path, Hashable], files: Snapshot) -> frozenset[str]:
    return frozenset(files.opened[path].uri for path in map(real, paths) if path in files.opened)


class Checker(threading.Thread):
    """There is no delay after a key press: the next one cancels the check."""

    def __init__(self, files: Snapshot, publish: Callable[[Snapshot, ByUri], None]) -> None:
        super().__init__(name="checker", daemon=True)
        self._files = files
        self._publish = publish
        self._woken = threading.Event()
        self._is_stopped = False
        self._checked: dict[Path, _Checked] = {}

    def update(self, files: Snapshot) -> None:
        self._files = files
        self._woken.set()

    def stop(self) -> None:
        self._is_stopped = True
        self._woken.set()

    def run(self) -> None:
        while not self._is_stopped:
            is_woken = self._woken.wait(LOOK_EVERY)
            self._woken.clear()
            files = self._files
            try:
                with suppress(Cancelled), cancelled_when(lambda: self._woken.is_set() or self._is_stopped):
                    if is_woken or not all(one.holds_for(files) for one in self._checked.values()):
                        self._check_all(files)
            except Exception:  # the thread must live to check the next edit
                logging.getLogger(__name__).exception("finding the specs to check failed")

    def _check_all(self, files: Snapshot) -> None:
        roots: dict[Path, Path] = {}
        for opened in files.opened.values():
            specs = files.specs_of(opened.path)
            for root in [one for one in specs if real(one) in files.opened] or specs[:1]:
                roots.setdefault(real(root), root)
        self._checked = {key: one for key, one in self._checked.items() if key in roots}
        for key, root in roots.items():
            if key not in self._checked or not self._checked[key].holds_for(files):
                self._checked[key] = self._check(root, files)
        self._publish(files, _merged([one.faults for one in self._checked.values()]))

    def _check(self, root: Path, files: Snapshot) -> _Checked:
        started = time.monotonic()
        stamps = {path: files.stamp(path) for path in files.parts(root)}
        try:
            spec = Analysis(root, files)
            stamps |= {path: files.stamp(path) for path in table_files(spec.mended.source, ())}
            earlier = self._checked.get(real(root))
            if earlier and earlier.seconds > SLOW and spec.source.found:
                others = [one.faults for one in self._checked.values() if one is not earlier]
                self._publish(files, _merged([published(spec.source.found, spec), *others]))
            faults = published(check_source(spec.source), spec)
        except Exception as error:
            logging.getLogger(__name__).exception("checking %s failed", root)
            faults = failure(error, files.file(root))
        return _Checked(stamps, _open_uris(stamps, files), faults, time.monotonic() - started)


def _merged(of_specs: list[ByUri]) -> ByUri:
    """Two specs may share a faulty file, whose faults still show once."""
    merged: ByUri = {}
    for faults in of_specs:
        for uri, found in faults.items():
            known = {(str(one.range), one.message) for one in merged.setdefault(uri, [])}
            merged[uri] += [one for one in found if (str(one.range), one.message) not in known]
    return merged
