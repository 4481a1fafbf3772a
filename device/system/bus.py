"""Asking the system's own services for things, over D-Bus. polkit decides what is allowed."""

import contextlib
from collections import deque
from collections.abc import Iterator
from typing import Any, Self

from jeepney import DBusAddress, DBusErrorResponse, MatchRule, message_bus, new_method_call
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

from analysis.errors import StepwellError
from analysis.messages import phrase

PROPERTIES = "org.freedesktop.DBus.Properties"
_ANSWER_WITHIN_S = 25.0
_GONE = ("UnknownObject", "UnknownMethod", "UnknownInterface", "ConnectionNotActive")
_NOT_ALLOWED = ("Denied", "NotAuthorized", "InteractiveAuthorizationRequired", "Privileges")


class BusError(StepwellError):
    """Its words never quote the service's own, which can name a network."""


class Gone(BusError):
    """The object was there a moment ago."""


class Service:
    """A connection to one service, for one thread at a time."""

    def __init__(self, name: str) -> None:
        self._name, self._title = name, name.rpartition(".")[2]
        try:
            self._connection = open_dbus_connection("SYSTEM")
        except (OSError, ValueError, RuntimeError) as error:
            raise BusError(phrase("The system's message bus is not running.")) from error

    def call(self, path: str, member: str, signature: str = "", *arguments: object) -> Any:
        """`member` is the interface and the method, joined by a dot. One result comes bare."""
        interface, _, method = member.rpartition(".")
        address = DBusAddress(path, self._name, interface)
        results = self._send(new_method_call(address, method, signature or None, arguments))
        return results[0] if len(results) == 1 else results

    def properties(self, path: str, interface: str) -> dict[str, Any]:
        return plain(self.call(path, f"{PROPERTIES}.GetAll", "s", interface))

    @contextlib.contextmanager
    def signals(self, path: str, member: str) -> Iterator[deque[Any]]:
        """The messages collect there while other calls are made."""
        interface, _, name = member.rpartition(".")
        rule = MatchRule(type="signal", path=path, interface=interface, member=name)
        self._send(message_bus.AddMatch(rule))
        with self._connection.filter(rule, bufsize=100) as messages:
            yield messages

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _send(self, message: Any) -> Any:
        try:
            reply = self._connection.send_and_get_reply(message, timeout=_ANSWER_WITHIN_S)
            return unwrap_msg(reply)
        except DBusErrorResponse as error:
            kind = error.name.rpartition(".")[2]
            if kind.endswith(_NOT_ALLOWED):
                raise BusError(
                    phrase(
                        "{service} did not allow it. Install Stepwell again.", service=self._title
                    )
                ) from None
            if kind in ("ServiceUnknown", "NameHasNoOwner", "NoSuchUnit"):
                raise BusError(
                    phrase(
                        "{service} is not there to ask ({kind}).", service=self._title, kind=kind
                    )
                ) from None
            failure = Gone if kind in _GONE else BusError
            raise failure(
                phrase("{service} could not do it ({kind}).", service=self._title, kind=kind)
            ) from None
        except OSError as error:
            raise BusError(phrase("{service} did not answer.", service=self._title)) from error


def plain(variants: dict[str, tuple[str, Any]]) -> dict[str, Any]:
    return {name: value for name, (_, value) in variants.items()}
