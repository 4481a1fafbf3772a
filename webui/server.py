"""Serving the application with waitress."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flask import Flask
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser, ParsingError
from waitress.server import TcpWSGIServer
from werkzeug.http import parse_cookie

from analysis.errors import BadInput
from device.store import Store
from device.uploads import MAX_UPLOAD_BYTES
from webui.security import MAX_FORM_BYTES, cookie_name

THREADS = 8


class WebServer:
    """The HTTP server. It listens from the moment it is made, and answers while `running`."""

    def __init__(self, app: Flask, store: Store, host: str, port: int) -> None:
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A short queue is no news.
        self._sockets: dict[int, object] = {}
        try:
            self._server = TcpWSGIServer(
                app,
                self._sockets,
                host=host,
                port=port,
                threads=THREADS,
                max_request_body_size=MAX_UPLOAD_BYTES,
                ident="Stepwell",
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "no such address"
            raise BadInput(f"Cannot listen on {host} port {port}: {cause}.") from error
        self._server.channel_class = _guarded_channel(store)
        self._thread = threading.Thread(target=self._server.run, name="web", daemon=True)
        self.port = int(self._server.effective_port)

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    @contextmanager
    def running(self) -> Iterator[None]:
        self._thread.start()
        try:
            yield
        finally:
            self._server.task_dispatcher.shutdown(timeout=2)
            self._server.trigger.pull_trigger(lambda: wasyncore.close_all(self._sockets))
            self._thread.join(2)


def _guarded_channel(store: Store) -> type:
    """waitress saves a whole body before Flask sees it, so a stranger is refused at the header."""

    class Parser(HTTPRequestParser):
        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.chunked or self.content_length > MAX_FORM_BYTES:
                token = parse_cookie(self.headers.get("COOKIE")).get(cookie_name(store), "")
                if store.phones.recognise(token) is None:
                    raise ParsingError("Only a connected phone may send a file.")

    class Channel(HTTPChannel):
        parser_class = Parser

    return Channel
