"""What a phone on the marching figure's right thigh would record."""

import dataclasses

import numpy as np
from scipy import signal
from scipy.spatial.transform import Rotation

from analysis.arrays import Floats
from analysis.landmarks import RIGHT
from analysis.recordings.gyro_table import GyroRecording
from analysis.simulator.march import March
from analysis.timeline import resample

_FINE_HZ = 300.0


@dataclasses.dataclass(frozen=True)
class SoftTissue:
    """The flesh under the phone, as a damped spring that each landing also shakes."""

    natural_hz: float = 7.0
    damping: float = 0.3
    landing_deg_s: float = 60.0
    roll_share: float = 0.2  # Of the motion, which rolls the phone round the thigh instead.


@dataclasses.dataclass(frozen=True)
class Phone:
    """A phone's gyroscope, held at an angle that the seed decides, upside down included."""

    rate_hz: float = 60.0
    noise_deg_s: float = 2.0
    bias_deg_s: float = 2.0
    tissue: SoftTissue | None = None
    seed: int = 0

    def record(self, march: March) -> GyroRecording:
        random = np.random.default_rng([self.seed, 3])
        fine_s = march.times(_FINE_HZ)
        rates = np.zeros((len(fine_s), 3))
        rates[:, 0] = true_velocity(march, fine_s)
        if self.tissue:
            rates = _through_tissue(rates[:, 0], fine_s, march, self.tissue)
        times_s = march.times(self.rate_hz)
        times_s[1:] += random.uniform(-0.1, 0.1, len(times_s) - 1) / self.rate_hz
        held = Rotation.from_quat(random.normal(size=4)).apply(resample(fine_s, rates, times_s))
        held += self.bias_deg_s * random.uniform(-1, 1, 3)
        return GyroRecording(times_s, held + random.normal(0, self.noise_deg_s, held.shape))


def true_velocity(march: March, times_s: Floats) -> Floats:
    """The right thigh's angular velocity in °/s."""
    before, after = (march.thigh_angles(times_s + step)[:, RIGHT] for step in (-5e-4, 5e-4))
    return np.degrees(after - before) / 1e-3


def _through_tissue(velocity: Floats, times_s: Floats, march: March, tissue: SoftTissue) -> Floats:
    natural = 2 * np.pi * tissue.natural_hz
    spring = signal.bilinear([natural**2], [1, 2 * tissue.damping * natural, natural**2], _FINE_HZ)
    knocks = np.zeros(len(times_s))
    landings = np.searchsorted(times_s, [lift.end_s - 0.08 for lift in march.lifts])
    knocks[landings[landings < len(knocks)]] = tissue.landing_deg_s * _FINE_HZ / natural
    followed, shaken = signal.lfilter(*spring, velocity), signal.lfilter(*spring, knocks)
    # The muscle bulges under the phone most when it pulls hardest.
    roll = tissue.roll_share * np.gradient(followed) * _FINE_HZ / 10
    return np.column_stack([followed * (1 - tissue.roll_share / 2) + shaken, roll, shaken / 2])
