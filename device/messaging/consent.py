"""What a person is asked to agree to. Until they do, nothing of it is stored."""

import dataclasses

from analysis.errors import StepwellError
from analysis.messages import Message, join
from analysis.messages.family import Agree
from device.messaging import drafts
from device.messaging.posting import post
from device.store import Store
from device.store.people import Person
from device.store.recipients import Recipient
from device.system import clock


@dataclasses.dataclass
class Proposal:
    """A new recipient, or with no `address`, more kinds of message for one that there is."""

    store: Store
    person: Person
    recipient: Recipient
    address: str | None = dataclasses.field(repr=False)
    is_agreed: bool = False

    @property
    def words(self) -> Message:
        to = self.recipient
        return join(
            Agree.MAY_I(name=self.person.name, recipient=to.name, service=to.service_in_words),
            to.mailbox and Agree.MAILBOX(mailbox=to.mailbox),
            *(Agree[kind.name] for kind in to.kinds),
            Agree.HOW,
        )

    def agree(self) -> Message:
        """Gives what to say. Raises one of `STORE_ERRORS`."""
        store, recipient = self.store, dataclasses.replace(self.recipient, agreed_at=clock.now())
        with store.database.transaction():
            is_there = self.address or store.recipients.get(recipient.uuid)
            if not (is_there and store.people.by_uuid(self.person.uuid)):
                raise StepwellError("What was asked about has been deleted meanwhile.")
            if self.address:
                store.recipients.add(recipient, self.address)
            else:
                store.recipients.choose(recipient, recipient.kinds)
            post(store, recipient, drafts.welcome(recipient))
        self.is_agreed, self.address = True, None
        return Agree.AGREED(recipient=recipient.name)
