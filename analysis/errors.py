"""The errors that Stepwell raises on purpose. Each message is one plain line for the user."""

from analysis.messages import Words, as_text


class StepwellError(Exception):
    """The root of every error below."""


class BadInput(StepwellError):
    """A file or value cannot be used at all."""


class Unscorable(StepwellError):
    """A recording was read, but no trustworthy number can come from it.

    Its `reason` gives the cause and what to change. A scorer's top function turns this into a
    result whose status is `unscorable`.
    """

    def __init__(self, reason: Words) -> None:
        super().__init__(reason)
        self.reason = as_text(reason)
