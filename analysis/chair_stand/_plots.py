"""A chair test as charts."""

from analysis.chair_stand._motion import follow
from analysis.chair_stand._rises import own_upright
from analysis.chair_stand.result import ChairResult
from analysis.charts import Chart
from analysis.landmarks import PoseSeries


def rises_chart(result: ChairResult, pose: PoseSeries, size: tuple[int, int] = (340, 250)) -> Chart:
    """The trace of a scored test, with a dot over each stand and a cross over each other rise."""
    assert result.clock_start_s is not None and result.duration_s and result.rises is not None
    motion = follow(pose.select(pose.times_s <= result.clock_start_s + result.duration_s + 2))
    times_s, percent = (
        motion.times_s - result.clock_start_s,
        100 * motion.lift / own_upright(motion),
    )
    percent[~motion.timeline.seen] = float("nan")
    shown = (times_s >= 0) & (times_s <= result.duration_s)
    chart = Chart(
        f"{result.stands} full stands in {len(result.rises)} rises.",
        (0, result.duration_s),
        (-10, 130),
        ("Seconds", "How far up, %"),
        size,
    )
    chart.line(times_s[shown][::3], percent[shown][::3])
    chart.marks([one.top_s for one in result.stood], [118] * len(result.stood))
    chart.marks([one.top_s for one in result.missed], [118] * len(result.missed), "cross", "second")
    return chart
