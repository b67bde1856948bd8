"""A small editor that talks to `pdpdsl lsp` over its pipes. It shares no code with the server."""

import itertools
import json
import queue
import re
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from tests.folders import TOP

COMMAND = [sys.executable, "-m", "pdpdsl", "lsp"]
PATIENCE = 60  # seconds; only a server that hangs takes so long
CURSOR = "‸"
CODECS = {"utf-16": ("utf-16-le", 2), "utf-8": ("utf-8", 1)}


class Refused(Exception):
    pass


def path_of(uri):
    return Path(url2pathname(urlparse(uri).path))


class Editor:
    def __init__(self, encoding="utf-16", hover_format="markdown"):
        self.process = subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=TOP)
        self.texts, self.versions, self.published = {}, {}, {}
        self._codec, self._width = CODECS[encoding]
        self._ids, self._inbox = itertools.count(1), queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()
        able = {
            "general": {"positionEncodings": [encoding]},
            "textDocument": {"hover": {"contentFormat": [hover_format]}},
        }
        self.capabilities = self.request("initialize", processId=None, capabilities=able)["capabilities"]
        self.notify("initialized")

    def _listen(self):
        with self.process.stdout as stream:
            while header := stream.readline():
                length = int(header.removeprefix(b"Content-Length:"))
                while stream.readline().strip():
                    pass
                self._inbox.put(json.loads(stream.read(length)))

    def _send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}, ensure_ascii=False).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def _receive(self):
        message = self._inbox.get(timeout=PATIENCE)
        if message.get("method") == "textDocument/publishDiagnostics":
            self.published[message["params"]["uri"]] = message["params"]
        return message

    def notify(self, method, **params):
        self._send(method=method, params=params)

    def request(self, method, **params):
        number = next(self._ids)
        self._send(id=number, method=method, **({"params": params} if params else {}))
        while (message := self._receive()).get("id") != number:
            pass
        if "error" in message:
            assert message["error"]["code"] == -32803, message
            raise Refused(message["error"]["message"])
        return message["result"]

    def leave(self):
        self.request("shutdown")
        self._send(method="exit")
        self.process.stdin.close()
        return self.process.wait(PATIENCE)

    def folders(self, added=(), removed=()):
        added, removed = (
            [{"uri": one.as_uri(), "name": one.name} for one in some] for some in (added, removed)
        )
        self.notify("workspace/didChangeWorkspaceFolders", event={"added": added, "removed": removed})

    # Text

    def show(self, path, text=None):
        """Opens a file, or replaces its text. Nothing is saved."""
        uri, version = path if isinstance(path, str) else path.as_uri(), next(self._ids)
        text = path.read_bytes().decode() if text is None else text
        if uri in self.texts:
            document = {"uri": uri, "version": version}
            self.notify("textDocument/didChange", textDocument=document, contentChanges=[{"text": text}])
        else:
            document = {"uri": uri, "version": version, "text": text, "languageId": uri.rpartition(".")[2]}
            self.notify("textDocument/didOpen", textDocument=document)
        self.texts[uri], self.versions[uri] = text, version
        return uri

    def replace(self, uri, old, new):
        """Sends only the part that changes."""
        text = self.texts[uri]
        start, self.versions[uri] = text.index(old), next(self._ids)
        part = {"start": self.position(text[:start]), "end": self.position(text[: start + len(old)])}
        self.texts[uri] = text.replace(old, new, 1)
        document = {"uri": uri, "version": self.versions[uri]}
        self.notify(
            "textDocument/didChange", textDocument=document, contentChanges=[{"range": part, "text": new}]
        )

    def close(self, uri):
        self.notify("textDocument/didClose", textDocument={"uri": uri})
        del self.texts[uri]

    def position(self, before):
        lines = re.split(r"\r\n|\n", before)
        return {"line": len(lines) - 1, "character": len(lines[-1].encode(self._codec)) // self._width}

    def text_of(self, uri):
        return self.texts[uri] if uri in self.texts else path_of(uri).read_bytes().decode()

    def _offset(self, text, position):
        lines = re.findall(r"[^\n]*\n?", text)
        line = lines[position["line"]].encode(self._codec)[: position["character"] * self._width]
        return sum(map(len, lines[: position["line"]])) + len(line.decode(self._codec))

    def covered(self, uri, part):
        text = self.text_of(uri)
        return text[self._offset(text, part["start"]) : self._offset(text, part["end"])]

    def edited(self, uri, edits):
        text = self.text_of(uri)
        places = [
            (*(self._offset(text, e["range"][end]) for end in ("start", "end")), e["newText"]) for e in edits
        ]
        for start, end, new in sorted(places, reverse=True):
            text = text[:start] + new + text[end:]
        return text

    # Questions

    def faults(self, uri, until=lambda _: True):
        """Of the text as it is now."""
        version = self.versions[uri] if uri in self.texts else None
        while True:
            known = self.published.get(uri)
            if known and known.get("version") == version and until(known["diagnostics"]):
                return known["diagnostics"]
            self._receive()

    def marked(self, uri):
        return [(one["code"], self.covered(uri, one["range"])) for one in self.faults(uri)]

    def ask(self, method, uri, place, **params):
        """`place` is a piece of the text, with the cursor in it."""
        text, (left, right) = self.texts[uri], place.split(CURSOR)
        position = self.position(text[: text.index(left + right) + len(left)])
        return self.request(f"textDocument/{method}", textDocument={"uri": uri}, position=position, **params)

    def rename(self, uri, place, new):
        """The new texts by file name."""
        changes = self.ask("rename", uri, place, newName=new)["changes"]
        return {path_of(file).name: self.edited(file, edits) for file, edits in changes.items()}
