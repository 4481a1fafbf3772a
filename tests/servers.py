"""A real mail server and a web server on loopback, which keep what they are sent."""

import contextlib
import email
import email.policy
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from device.messaging import addresses, handover
from device.messaging.drafts import first_name
from device.store.recipients import CHOICES, Recipient

PASSWORD = "s3cret/?&#%41 +word"


class Mail:
    """It has a port from the start, and listens while it is `up`."""

    def __init__(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.got, self.envelopes, self.server = [], [], f"127.0.0.1:{self.port}"
        self.address = addresses.for_mail("kin@example.org", "home@example.org", "", self.server)

    @contextlib.contextmanager
    def up(self, **options):
        controller = Controller(self, "127.0.0.1", self.port, ready_timeout=60, **options)
        controller.start()
        try:
            yield self
        finally:
            controller.stop()

    async def handle_DATA(self, server, session, envelope):
        self.envelopes.append(envelope)
        self.got.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    @property
    def subjects(self):
        return [one["Subject"] for one in self.got]


@contextlib.contextmanager
def web_server(status=200):
    """Gives its host and port, and the headers and JSON of each request."""
    got = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            got.append((dict(self.headers), json.loads(body)))
            self.send_response(status)
            self.send_header("Content-Length", "2")
            self.end_headers()
            self.wfile.write(b"{}")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"127.0.0.1:{server.server_port}", got
        server.shutdown()


def agreed(store, person, address="json://127.0.0.1:9", kinds=CHOICES, name="Test daughter"):
    """A recipient, as after a press of the button."""
    recipient = Recipient(person.uuid, name, first_name(person), "e-mail", None, kinds)
    store.recipients.add(recipient, address)
    return store.recipients.get(recipient.uuid)


def without_a_process(monkeypatch):
    """The real sender, spared its start."""
    from device.messaging.sender import answer

    monkeypatch.setattr(handover, "_by_child", lambda line: json.dumps(answer(json.loads(line))))
