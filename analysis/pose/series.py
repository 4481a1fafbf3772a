"""Superseded by `analysis.landmarks`."""

from analysis.landmarks import (
    ANKLES as ANKLES,
    ELBOWS as ELBOWS,
    HEELS as HEELS,
    HIPS as HIPS,
    KNEES as KNEES,
    LEFT as LEFT,
    LEG_PAIRS as LEG_PAIRS,
    RIGHT as RIGHT,
    SHOULDERS as SHOULDERS,
    SIDES as SIDES,
    TOES as TOES,
    WRISTS as WRISTS,
    Joint as Joint,
    PoseFrame as PoseFrame,
    PoseSeries as PoseSeries,
)
