"""The errors that Stepwell raises on purpose. Each message is one plain line for the user."""

from collections.abc import Sequence


class StepwellError(Exception):
    """The root of every error below."""


class BadInput(StepwellError):
    """A file or value cannot be used at all."""


class Unscorable(StepwellError):
    """A recording was read, but no trustworthy number can come from it.

    The message gives the cause and what to change. A scorer's top function turns this into a
    result whose status is `unscorable`.
    """


def describe_damage(spans_s: Sequence[tuple[float, float]]) -> str:
    """For a video with pictures that do not decode."""
    lost_s = sum(end_s - start_s for start_s, end_s in spans_s)
    return (
        f"The file is damaged: {lost_s:.1f} s of its pictures cannot be read, from "
        f"{spans_s[0][0]:.1f} s on. Copy it from the camera again."
    )
