"""Superseded by `analysis.step_test.gyroscope`."""

from analysis.step_test.gyroscope import (
    MAX_PLACING as MAX_PLACING,
    MIN_LENGTH_S as MIN_LENGTH_S,
    MIN_STILL_S as MIN_STILL_S,
    ONE_LEG as ONE_LEG,
    score_gyro as score_gyro,
)
