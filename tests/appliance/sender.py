"""Run beside a booted root: its service sends a message, through a sender that sees no data.

Usage: sender.py ROOT
"""

import os
import sys
from pathlib import Path

import psutil

from device.messaging import drafts
from device.messaging.posting import post
from device.store import Store
from device.store.people import Person
from tests.servers import Mail, agreed
from tests.support import wait_for

DATA = "var/lib/stepwell"


class Watching(Mail):
    async def handle_DATA(self, *arguments):
        (sender,) = [x for x in psutil.process_iter() if "device.messaging.sender" in x.cmdline()]
        self.user, self.sees = (
            sender.uids().real,
            list(Path(f"/proc/{sender.pid}/root", DATA).glob("*")),
        )
        return await super().handle_DATA(*arguments)


folder = Path(sys.argv[1], DATA)
with Watching().up() as mail, Store(folder) as store:
    person = store.people.save(Person("Test person"))
    recipient = agreed(store, person, mail.address, ())
    for path in (folder / "secrets", *folder.glob("secrets/*")):
        os.chown(path, folder.stat().st_uid, folder.stat().st_gid)
    post(store, recipient, drafts.test())
    wait_for(lambda: store.outbox.of(recipient)[0].sent_at or store.outbox.of(recipient)[0].problem)
    assert mail.subjects == ["Stepwell: a test"], store.outbox.of(recipient)
    assert mail.user not in (0, folder.stat().st_uid)
    assert mail.sees == []
print("A message went out through a sender that is another user, and sees no data.")
