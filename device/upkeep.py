"""What holding the button does on an installed device, and what it says about its Wi-Fi."""

import contextlib
import sqlite3

from analysis.messages import Words, join, speech
from analysis.messages.speech import Say
from device.appliance import Appliance
from device.hardware.panel import Cue
from device.system import network
from device.system.wifi.keeper import Event, Wifi
from device.system.wifi.profiles import SET_UP_ADDRESS


class Upkeep:
    def __init__(self, appliance: Appliance, port: int) -> None:
        self.port = port
        self._appliance, self._idle = appliance, appliance.idle
        self.wifi = Wifi(self._report)

    def hold(self) -> None:
        """An address can also come from a kept hotspot, or from outside NetworkManager."""
        if self.wifi.set_up or (self.wifi.is_stranded and not network.home_addresses()):
            self._set_up_wifi(even_online=False)
        else:
            self._appliance.hold()
            self._idle.tell(
                join(self._whereabouts(), Say.HOLD_LONG if self.wifi.link.wifi else None)
            )

    def hold_long(self) -> None:
        """The way off a network on which no phone can reach the device, such as a guest one."""
        if not self.wifi.set_up and not self.wifi.link.cable:
            self._set_up_wifi(even_online=True)

    def greet(self) -> None:
        """Once, so that whoever plugged it in knows that the installation is over."""
        store = self._appliance.store
        if not store.phones.all() and not store.database.recall("greeted"):
            self._idle.tell(join(Say.READY_FOR_USE, self._whereabouts()), Cue.RESULT)
            with contextlib.suppress(sqlite3.OperationalError):
                store.database.remember("greeted", True)

    def say_address(self) -> None:
        self._idle.tell(self._whereabouts())

    def _set_up_wifi(self, *, even_online: bool) -> None:
        self._idle.pairing.claim()
        self._appliance.let_go()
        self._idle.tell(Say.ONE_MOMENT)
        self.wifi.open_set_up(even_online=even_online)

    def _whereabouts(self) -> Words:
        addresses = network.home_addresses()
        return speech.address(addresses[0], self.port) if addresses else Say.NO_NETWORK

    def _report(self, event: Event, problem: str | None) -> None:
        setting_up = self.wifi.set_up is not None
        self._idle.standing = Cue.HOTSPOT if setting_up else None
        if event == Event.SET_UP_OPEN:
            self._idle.tell(join(Say.JOIN_SET_UP, speech.address(SET_UP_ADDRESS, self.port)))
        elif event == Event.JOINED:
            self._idle.tell(join(Say.JOINED, self._whereabouts()), Cue.RESULT)
        elif event == Event.FAILED:
            self._idle.tell(join(problem, Say.JOIN_AGAIN if setting_up else None), Cue.FAILED)
        else:
            self._idle.tell(Say.TRYING if event == Event.TRYING else Say.SET_UP_CLOSED)
