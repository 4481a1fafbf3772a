"""The button, the light and the buzzer. The simulated form is gpiozero's mock pins."""

import dataclasses
import os
import queue
import threading
import time
from collections.abc import Callable
from enum import Enum
from pathlib import Path
from typing import Any, Protocol

from analysis.errors import StepwellError
from analysis.messages import phrase
from device.config import NO_PIN, PinConfig

HOLD_S = 5.0
_HOLDS_IN_A_LONG_ONE = 4
BOUNCE_S = 0.03  # lgpio wants the level steady this long, so more would swallow quick presses.
PI_MODEL = Path("/proc/device-tree/model")
_DEVICES = Path("/dev")
_HEADER_CHIPS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")  # Pi 5, Pi 4, and older.


@dataclasses.dataclass(frozen=True)
class Pattern:
    """The light's seconds on and off (None leaves it as it is), and tones as (Hz, seconds)."""

    light_s: tuple[float, float] | None
    tones: tuple[tuple[int, float], ...] = ()


class Cue(Enum):
    """Light and buzzer signals. The tones stay low, since an ageing ear loses high ones first.

    The light is on at least half the time exactly when the camera is. None flashes above 3 Hz.
    """

    IDLE = Pattern((0, 1))
    SET_UP = Pattern((2.8, 0.2), ((523, 0.1),))
    QUESTION = Pattern(None, ((523, 0.15), (784, 0.3)))
    POSITION = Pattern((1.0, 0.5), ((523, 0.15), (659, 0.15)))
    PRACTICE = Pattern((1.5, 0.5), ((523, 0.15), (659, 0.15), (523, 0.15)))
    COUNTDOWN = Pattern((0.25, 0.25), ((659, 0.15),))
    TESTING = Pattern((1, 0), ((1047, 0.8),))
    CALL = Pattern(None, ((784, 0.12), (784, 0.12)))
    ADVICE = Pattern(None, ((392, 0.15), (523, 0.3)))
    SCORING = Pattern((0.9, 0.1), ((784, 0.3), (659, 0.3), (523, 0.8)))
    RESULT = Pattern(None, ((523, 0.15), (659, 0.15), (784, 0.15), (1047, 0.4)))
    WATCHING = Pattern((3.5, 0.5))
    TROUBLE = Pattern((0.1, 0.3), ((262, 0.5), (262, 0.5), (262, 0.5)))
    CHECKING = Pattern((0.3, 0.7), ((392, 0.4), (523, 0.4), (784, 0.6)))
    ALARM = Pattern(None, ((880, 0.35), (659, 0.35)) * 3)
    NOTICE = Pattern((0.15, 0.35))
    PAIRING = Pattern((0.5, 1.5), ((659, 0.1), (880, 0.1), (659, 0.1), (880, 0.1)))
    HOTSPOT = Pattern((1.0, 3.0), ((880, 0.15), (659, 0.15), (880, 0.4)))
    FAILED = Pattern(None, ((392, 0.3), (262, 0.6)))


class Signals(Protocol):
    def show(self, cue: Cue) -> None: ...


class NoPanel:
    """The panel of a machine without pins. The page and `stepwell press` are the button."""

    def show(self, cue: Cue) -> None:
        pass


class Panel:
    def __init__(self, pins: PinConfig, factory: Any) -> None:
        from gpiozero import LED, Button, GPIOZeroError, TonalBuzzer

        def wire(part: Callable[..., Any], pin: int, **options: object) -> Any:
            return None if pin == NO_PIN else part(pin, pin_factory=factory, **options)

        self._own_factory: Any = None
        try:
            self.button = wire(
                Button, pins.button, bounce_time=BOUNCE_S, hold_time=HOLD_S, hold_repeat=True
            )
            self._light = wire(LED, pins.light)
            self._buzzer = wire(TonalBuzzer, pins.buzzer, octaves=2)
        except GPIOZeroError as error:
            raise StepwellError(
                phrase("The pins cannot be used: {cause}.", cause=repr(error))
            ) from error
        self._tunes: queue.SimpleQueue[tuple[tuple[int, float], ...] | None] = queue.SimpleQueue()
        self._player = threading.Thread(target=self._play_tunes, name="buzzer", daemon=True)
        self._player.start()

    @property
    def is_pressed(self) -> bool:
        return bool(self.button and self.button.is_pressed)

    def connect(
        self,
        pressed: Callable[[], None],
        held: Callable[[], None],
        held_long: Callable[[], None] | None = None,
    ) -> None:
        holds = 0

        def press() -> None:
            nonlocal holds
            holds = 0
            pressed()

        def hold() -> None:
            nonlocal holds
            if self.is_pressed:  # Some back ends lose the release, and go on reporting holds.
                holds += 1
                if holds == 1:
                    held()
                elif holds == _HOLDS_IN_A_LONG_ONE and held_long:
                    held_long()

        if self.button:
            self.button.when_pressed, self.button.when_held = press, hold

    def show(self, cue: Cue) -> None:
        pattern: Pattern = cue.value
        if self._light and pattern.light_s:
            on_s, off_s = pattern.light_s
            if on_s and off_s:
                self._light.blink(on_s, off_s)
            else:
                self._light.value = bool(on_s)
        if self._buzzer and pattern.tones:
            self._tunes.put(pattern.tones)

    def close(self) -> None:
        self._tunes.put(None)
        self._player.join()
        for part in filter(None, (self.button, self._light, self._buzzer)):
            part.close()
        if self._own_factory:
            self._own_factory.close()

    def _play_tunes(self) -> None:
        for tune in iter(self._tunes.get, None):
            for hertz, seconds in tune:
                if not self._tunes.empty():
                    break  # "Go" and "stop" must sound on time.
                self._buzzer.play(float(hertz))
                time.sleep(seconds)
                self._buzzer.stop()
                # lgpio stops wherever the wave happens to be, which is half the time at 3.3 V.
                self._buzzer.pwm_device.pin.state = 0
                time.sleep(0.05)


def is_pi() -> bool:
    return PI_MODEL.exists() and b"Raspberry Pi" in PI_MODEL.read_bytes()


def open_panel(pins: PinConfig) -> Panel | None:
    """None on a machine without pins."""
    driver = os.environ.get("GPIOZERO_PIN_FACTORY")
    if not is_pi() and driver is None:
        return None
    try:
        # Left to itself, gpiozero would fall back on drivers that do not work on a Pi 5.
        factory = _open_header() if driver in (None, "lgpio") else None
        panel = Panel(pins, factory)
    except StepwellError:
        raise
    except Exception as error:  # lgpio has its own exception class, and fails at import too.
        raise StepwellError(phrase("The pins cannot be used: {cause}.", cause=error)) from error
    panel._own_factory = factory
    return panel


def _open_header() -> Any:
    """By its label, since the chip's number changes from one kernel to the next."""
    import lgpio
    from gpiozero.pins.lgpio import LGPIOFactory

    others = []
    for path in sorted(_DEVICES.glob("gpiochip[0-9]*")):
        number = int(path.name.removeprefix("gpiochip"))
        try:
            handle = lgpio.gpiochip_open(number)
        except lgpio.error:
            others.append(f"{path.name}, which may not be opened")
            continue
        *_, label = lgpio.gpio_get_chip_info(handle)
        lgpio.gpiochip_close(handle)
        if label in _HEADER_CHIPS:
            return LGPIOFactory(chip=number)
        others.append(label)
    found = "; ".join(others) or "none"
    raise StepwellError(
        phrase(
            "The pins cannot be used: the header's chip is missing (found: {found}).", found=found
        )
    )
