"""The one program that may reach the internet. It sends the message that it is handed, and ends.

It reads one line of JSON, with an `address`, and a `title` and `body` unless it is only to check
that address. It answers with the `service` and any `mail_server`, or with a `problem`.
"""

import json
import logging
import smtplib
import ssl
import sys
from typing import Any

import apprise
import requests

_PATIENCE_S = 20.0  # Apprise would give up sooner, on a slow server that then delivers.
_PROBLEMS = {  # In this order, since each of them is an OSError.
    "WRONG_PASSWORD": (smtplib.SMTPAuthenticationError,),
    "NOT_SECURE": (ssl.SSLError, requests.exceptions.SSLError, smtplib.SMTPNotSupportedError),
    "UNREACHABLE": (smtplib.SMTPServerDisconnected, smtplib.SMTPConnectError),
    "REFUSED": (smtplib.SMTPException,),
}


class _Causes(logging.Handler):
    """Apprise only logs why it failed, in words that can hold a token. This keeps the exception."""

    last: BaseException | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self.last = sys.exception() or self.last


def answer(request: dict[str, Any]) -> dict[str, str]:
    asset = apprise.AppriseAsset(
        app_id="Stepwell",
        app_desc="Stepwell",
        image_url_mask="",  # Or the recipient's app would fetch an icon from Apprise's site.
        image_url_logo="",
        image_path_mask=False,
        reject_path="*",  # An address can name a file to read.
        interpret_emojis=False,
        async_mode=False,
    )
    service = apprise.Apprise.instantiate(request["address"], asset)
    if service is None or len(service) == 0:
        return {"problem": "NOT_UNDERSTOOD"}
    if "body" in request and (problem := _send(service, request["title"], request["body"])):
        return {"problem": problem}
    return {"service": str(service.service_name), "mail_server": getattr(service, "smtp_host", "")}


def _send(service: apprise.NotifyBase, title: str, body: str) -> str | None:
    service.socket_connect_timeout = service.socket_read_timeout = _PATIENCE_S
    logger = logging.getLogger("apprise")
    logger.addHandler(causes := _Causes())
    logger.setLevel(logging.DEBUG)
    if apprise.Apprise(service, asset=service.asset).notify(body, title, body_format="text"):
        return None
    other = "UNREACHABLE" if isinstance(causes.last, OSError) else "REFUSED"
    return next(
        (name for name, kinds in _PROBLEMS.items() if isinstance(causes.last, kinds)), other
    )


if __name__ == "__main__":
    print(json.dumps(answer(json.loads(sys.stdin.readline()))))
