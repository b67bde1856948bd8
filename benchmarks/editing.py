"""How soon the language server's faults follow an edit, beside a run of `pdpdsl check`.

Usage: python benchmarks/editing.py [SPEC]

SPEC is a four-echelon chain; without it, one of the size of problem 6 is generated. Each edit is sent
unsaved, and timed until the faults of that very text arrive. It fails if a median is over 300 ms.
"""

import asyncio
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from lsprotocol import types
from pygls.lsp.client import LanguageClient

ROUNDS = 15
TARGET = 0.3  # seconds
PDPDSL = [sys.executable, "-m", "pdpdsl"]
# The old text, the new one, and the codes that must come back.
EDITS = {
    "a changed number, with no fault": ("min_fill = 0.8", "min_fill = 0.7", []),
    "a misspelt name": ("time = hours", "time = hour", ["unknown-name"]),
    "a misspelt column": ("data.strong_sd", "data.strong_s", ["missing-column"]),
    "a half-typed line": ("min_fill = 0.8", "min_fill = max(0.8,", ["syntax"]),
}


class Typist(LanguageClient):
    def __init__(self, spec: Path) -> None:
        super().__init__("typist", "1")
        self.uri, self.version = spec.as_uri(), 0
        self.answers: asyncio.Queue[types.PublishDiagnosticsParams] = asyncio.Queue()

        @self.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def _published(params: types.PublishDiagnosticsParams) -> None:
            self.answers.put_nowait(params)

    async def codes(self) -> list[object]:
        while True:
            answer = await asyncio.wait_for(self.answers.get(), 60)
            if (answer.uri, answer.version) == (self.uri, self.version):
                return [found.code for found in answer.diagnostics]

    def type(self, text: str) -> None:
        self.version += 1
        document = types.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri)
        change = types.TextDocumentContentChangeWholeDocument(text)
        self.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))


async def timed_edits(spec: Path) -> dict[str, list[tuple[float, float]]]:
    """For each edit, its seconds by the clock and of the server's processor."""
    typist, text = Typist(spec), spec.read_text("utf-8")
    await typist.start_io(*PDPDSL, "lsp")
    (server,) = psutil.Process().children()
    await typist.initialize_async(
        types.InitializeParams(types.ClientCapabilities(), root_uri=spec.parent.as_uri())
    )
    typist.text_document_did_open(
        types.DidOpenTextDocumentParams(types.TextDocumentItem(typist.uri, "pdp", 0, text))
    )
    assert await typist.codes() == []
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in EDITS}
    for number in range(ROUNDS):
        for name, (old, new, codes) in EDITS.items():
            assert old in text, f"the spec has no `{old}`"
            started, used = time.perf_counter(), sum(server.cpu_times()[:2])
            typist.type(f"{text.replace(old, new, 1)}# {number}\n")  # no text comes twice
            assert await typist.codes() == codes, name
            times[name].append((time.perf_counter() - started, sum(server.cpu_times()[:2]) - used))
    await typist.shutdown_async(None)
    typist.exit(None)
    await typist.stop()
    return times


def check_seconds(spec: Path) -> float:
    started = time.perf_counter()
    subprocess.run([*PDPDSL, "check", str(spec)], check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(sys.argv[1]).absolute() if sys.argv[1:] else Path(folder, "model.pdp")
        if not sys.argv[1:]:
            subprocess.run(
                [*PDPDSL, "generate", "--problem", "6", "-o", folder], check=True, capture_output=True
            )
        check = statistics.median(check_seconds(spec) for _ in range(3))
        times = asyncio.run(timed_edits(spec))
    print(
        "| Edit | Median, ms | Slowest, ms | Of the processor, ms | Share of `check` |\n|---|---|---|---|---|"
    )
    medians = []
    for name, pairs in times.items():
        clock, processor = zip(*pairs, strict=True)
        medians.append(median := statistics.median(clock))
        shown = " | ".join(f"{1000 * one:.0f}" for one in (median, max(clock), statistics.median(processor)))
        print(f"| {name} | {shown} | {median / check:.0%} |")
    print(f"\n`pdpdsl check` takes {check:.2f} s.")
    sys.exit(max(medians) > TARGET)


if __name__ == "__main__":
    main()
