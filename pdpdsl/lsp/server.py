"""The protocol: the editor's messages, and the features that answer them."""

from __future__ import annotations

import asyncio
import gc
import logging
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from pdpdsl.base.cancellation import Cancelled, cancelled_when
from pdpdsl.lsp import navigation
from pdpdsl.lsp.analysis import Analysis
from pdpdsl.lsp.checker import Checker
from pdpdsl.lsp.columns import CannotRename
from pdpdsl.lsp.completion import TRIGGERS, completions
from pdpdsl.lsp.documents import TextFile
from pdpdsl.lsp.faults import ByUri
from pdpdsl.lsp.formatting import formatting
from pdpdsl.lsp.hover import hover
from pdpdsl.lsp.rename import renamable, rename
from pdpdsl.lsp.workspace import Snapshot, may_be_spec

Answer = TypeVar("Answer")
LAST_WAIT = 2.0  # seconds, for a check to reach a point where it can stop


class RefusedRequest(JsonRpcException):
    CODE = types.LSPErrorCodes.RequestFailed


class SpecServer(LanguageServer):
    """Messages are handled on the event loop. Checks have one thread, and questions another."""

    def __init__(self) -> None:
        super().__init__("pdpdsl", version("pdpdsl"))
        self.files = Snapshot()
        self.is_shut_down = False
        self._checker: Checker | None = None
        self._questions = ThreadPoolExecutor(1)
        self._is_over = False
        self._shown: dict[str, tuple[int | None, list[types.Diagnostic]]] = {}

    def update(self, files: Snapshot) -> None:
        self.files = files
        if self._checker is None:
            loop = asyncio.get_running_loop()

            def publish(checked: Snapshot, faults: ByUri) -> None:
                with suppress(RuntimeError):  # the loop has ended
                    loop.call_soon_threadsafe(self._publish, checked, faults)

            self._checker = Checker(files, publish)
            self._checker.start()
        self._checker.update(files)

    def opened(self, uri: str) -> TextFile | None:
        return next((file for file in self.files.opened.values() if file.uri == uri), None)

    async def ask(
        self, uri: str, question: Callable[[Analysis, TextFile], Answer], afresh: bool = False
    ) -> Answer | None:
        """The answer for an open file of a spec, and None for any other.

        `afresh` searches the folders again, for a question that must not miss a spec.
        """
        files, file = self.files.relisted() if afresh else self.files, self.opened(uri)

        def answer() -> Answer | None:
            if file is None or not may_be_spec(file.path):
                return None
            with suppress(Cancelled), cancelled_when(lambda: self._is_over):
                for root in files.specs_of(file.path)[:1]:
                    return question(Analysis(root, files), file)
            return None

        try:
            return await asyncio.get_running_loop().run_in_executor(self._questions, answer)
        except CannotRename as error:
            raise RefusedRequest(str(error)) from None

    def report_server_error(self, error: Exception, source: object) -> None:
        """A request's error is in its response, and needs no message of its own."""
        if not isinstance(error, RefusedRequest):
            logging.getLogger(__name__).error(error)

    def finish(self) -> None:
        self._is_over = True
        self._questions.shutdown(wait=False, cancel_futures=True)
        if self._checker:
            self._checker.stop()
            self._checker.join(LAST_WAIT)

    def _publish(self, checked: Snapshot, faults: ByUri) -> None:
        if checked is not self.files or self.is_shut_down:
            return
        versions = {file.uri: file.version for file in checked.opened.values() if may_be_spec(file.path)}
        every = {file.uri: file.version for file in checked.opened.values()}
        # Tables come first, so that an editor which has the spec's faults has them all.
        for uri in sorted({*self._shown, *faults, *versions}, key=lambda uri: (uri in versions, uri)):
            shown = every.get(uri), faults.get(uri, [])
            if shown != self._shown.get(uri):
                self.text_document_publish_diagnostics(
                    types.PublishDiagnosticsParams(uri, shown[1], shown[0])
                )
            self._shown[uri] = shown
            if not shown[1] and uri not in versions:
                del self._shown[uri]


def _path_of(uri: str) -> Path | None:
    return Path(path) if uri.startswith("file:") and (path := to_fs_path(uri)) else None


def _follow_documents(server: SpecServer) -> None:
    @server.feature(types.INITIALIZE)
    @server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    def _folders(_: types.InitializeParams | types.DidChangeWorkspaceFoldersParams) -> None:
        workspace = server.workspace
        uris = [folder.uri for folder in workspace.folders.values()] or [workspace.root_uri or ""]
        encoding = types.PositionEncodingKind(workspace.position_encoding or "utf-16").value
        server.update(
            replace(
                server.files.relisted(), folders=tuple(filter(None, map(_path_of, uris))), encoding=encoding
            )
        )

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def _open(params: types.DidOpenTextDocumentParams) -> None:
        given, files = params.text_document, server.files
        # A new file has no name yet. It is read as if it lay in the project's folder.
        ending = ".yaml" if given.language_id == "yaml" else ".pdp"
        path = _path_of(given.uri) or (*files.folders, Path.cwd())[0] / (quote(given.uri, "") + ending)
        server.update(
            files.relisted().having(TextFile(path, given.uri, given.text, files.encoding, given.version))
        )

    # pygls' own copy ends lines at U+2028 and form feeds, and bends the edits' ranges to fit.
    del server.protocol.fm.builtin_features[types.TEXT_DOCUMENT_DID_CHANGE]

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def _change(params: types.DidChangeTextDocumentParams) -> None:
        if file := server.opened(params.text_document.uri):
            for change in params.content_changes:
                file = file.edited(getattr(change, "range", file.whole), change.text)
            server.update(server.files.having(replace(file, version=params.text_document.version)))

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def _close(params: types.DidCloseTextDocumentParams) -> None:
        server.update(server.files.relisted().without(params.text_document.uri))

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def _disk(_: types.DidChangeWatchedFilesParams) -> None:
        server.update(server.files.relisted())

    @server.feature(types.SHUTDOWN)
    def _shutdown(_: None) -> None:
        server.is_shut_down = True


def _answer_questions(server: SpecServer) -> None:
    @server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=TRIGGERS))
    async def _complete(params: types.CompletionParams) -> types.CompletionList | None:
        return await server.ask(
            params.text_document.uri, lambda spec, file: completions(spec, file, file.cursor(params.position))
        )

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    async def _hover(params: types.HoverParams) -> types.Hover | None:
        able = server.client_capabilities.text_document
        formats = able and able.hover and able.hover.content_format
        kind = types.MarkupKind(formats[0]) if formats else types.MarkupKind.PlainText

        def question(spec: Analysis, file: TextFile) -> types.Hover | None:
            found = hover(spec, file.path, file.cursor(params.position))
            return types.Hover(found[0].content(kind), file.range(found[1])) if found else None

        return await server.ask(params.text_document.uri, question)

    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    async def _define(params: types.DefinitionParams) -> types.Location | None:
        return await server.ask(
            params.text_document.uri,
            lambda spec, file: navigation.definition(spec, file.path, file.cursor(params.position)),
        )

    @server.feature(types.TEXT_DOCUMENT_REFERENCES)
    async def _refer(params: types.ReferenceParams) -> list[types.Location] | None:
        whole = params.context.include_declaration
        return await server.ask(
            params.text_document.uri,
            lambda spec, file: navigation.references(spec, file.path, file.cursor(params.position), whole),
            afresh=True,
        )

    @server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
    async def _prepare(params: types.PrepareRenameParams) -> types.Range | None:
        return await server.ask(
            params.text_document.uri,
            lambda spec, file: file.range(renamable(spec, file.path, file.cursor(params.position))[0]),
        )

    @server.feature(types.TEXT_DOCUMENT_RENAME)
    async def _rename(params: types.RenameParams) -> types.WorkspaceEdit | None:
        files = server.files
        edits = await server.ask(
            params.text_document.uri,
            lambda spec, file: rename(spec, file.path, file.cursor(params.position), params.new_name),
            afresh=True,
        )
        if any(files.stamp(path) != server.files.stamp(path) for path in files.opened):
            raise RefusedRequest("the text changed while the rename was tried: try again")
        return None if edits is None else types.WorkspaceEdit(changes=edits)

    @server.feature(types.TEXT_DOCUMENT_FORMATTING)
    async def _format(params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
        return await server.ask(params.text_document.uri, lambda _, file: formatting(file))


def serve() -> bool:
    """Until the editor leaves. Says whether it asked to shut down first, as the protocol wants."""
    # Nothing but messages may reach the editor, not even what a solver's own code prints.
    wire = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    server = SpecServer()
    _follow_documents(server)
    _answer_questions(server)
    logging.basicConfig(level=logging.ERROR)
    logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_failure)
    gc.freeze()  # what was imported stays, and need not be searched for garbage after each edit
    try:
        server.start_io(sys.stdin.buffer, wire)
    finally:
        server.finish()
    return server.is_shut_down


def _is_failure(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], RefusedRequest))
