"""Scores with their units. Each of these has one member for each `Unit`, by the same name."""

from analysis.messages import Code


class Unit(Code):
    """What a test's score is in, as a label. Its English is also what the exports call it."""

    STEPS = "steps"
    STANDS = "stands"
    POINTS = "points"
    SECONDS = "seconds"
    SPEED = "m/s"


class Amount(Code):
    """A score. It stands alone, or in other sentences, where its case cannot change."""

    STEPS = ("{count} step", "{count} steps")
    STANDS = ("{count} stand", "{count} stands")
    POINTS = ("{count} point", "{count} points")
    SECONDS = "{count:unit=second}"
    SPEED = "{count} m/s"


class Between(Code):
    """The same for an unsure score."""

    STEPS = ("between {low} and {count} step", "between {low} and {count} steps")
    STANDS = ("between {low} and {count} stand", "between {low} and {count} stands")
    POINTS = ("between {low} and {count} point", "between {low} and {count} points")
    SECONDS = "between {low} and {count:unit=second}"
    SPEED = "between {low} and {count} m/s"


class Worse(Code):
    """A finding's first clause. `when` is such as "in March", "on 3 March" or "before"."""

    STEPS = ("About {count} fewer step than {when}", "About {count} fewer steps than {when}")
    STANDS = ("About {count} fewer stand than {when}", "About {count} fewer stands than {when}")
    POINTS = ("About {count} fewer point than {when}", "About {count} fewer points than {when}")
    SECONDS = "About {count:unit=second} slower than {when}"
    SPEED = "About {count} m/s slower than {when}"


class Better(Code):
    """The same for a gain."""

    STEPS = ("About {count} more step than {when}", "About {count} more steps than {when}")
    STANDS = ("About {count} more stand than {when}", "About {count} more stands than {when}")
    POINTS = ("About {count} more point than {when}", "About {count} more points than {when}")
    SECONDS = "About {count:unit=second} quicker than {when}"
    SPEED = "About {count} m/s quicker than {when}"
