"""Handing one message to `sender.py`. The service itself never opens a connection to the outside.

An installed device has the sender behind a socket, where systemd starts it in a sandbox of its own.
Anywhere else it is a child process.
"""

import json
import os
import socket
import subprocess
import sys

from analysis.errors import StepwellError
from analysis.messages.family import Stuck

LONGEST_S = 90.0  # As in stepwell-send@.service.


class NotSent(StepwellError):
    def __init__(self, problem: Stuck) -> None:
        super().__init__(problem())
        self.problem = problem


def look_up(address: str) -> tuple[str, str]:
    """The service's name, and its server if it is e-mail. Nothing is sent. Raises `NotSent`."""
    answer = _ask(address=address)
    return answer["service"].replace("E-Mail", "e-mail"), answer["mail_server"]


def send(address: str, title: str, body: str) -> None:
    """Raises `NotSent`."""
    _ask(address=address, title=title, body=body)


def _ask(**request: str) -> dict[str, str]:
    line, path = f"{json.dumps(request)}\n".encode(), os.environ.get("STEPWELL_SENDER")
    try:
        answer = json.loads(_by_socket(path, line) if path else _by_child(line))
    except (OSError, ValueError, subprocess.TimeoutExpired):
        raise NotSent(Stuck.NO_SENDER) from None
    if "problem" in answer:
        raise NotSent(Stuck[answer["problem"]])
    return answer


def _by_socket(path: str, line: bytes) -> bytes:
    with socket.socket(socket.AF_UNIX) as channel:
        channel.settimeout(LONGEST_S)
        channel.connect(path)
        channel.sendall(line)
        with channel.makefile("rb") as answers:
            return answers.readline()


def _by_child(line: bytes) -> bytes:
    command = [sys.executable, "-P", "-m", "device.messaging.sender"]
    done = subprocess.run(
        command, input=line, capture_output=True, timeout=LONGEST_S, process_group=0
    )
    return done.stdout
