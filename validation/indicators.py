"""Hypervolume ratio, IGD+ and additive epsilon, from moocore.

The scales come from the reference front and the cycle time, never from the spread of the points:
many fronts have one point, and one candidate's score must not depend on how bad another is.
"""

from collections.abc import Sequence
from typing import Any

from talb.core.times import Time
from talb.validation.certificate import Score

_DIGITS = 12


class Indicators:
    """Measures fronts against one reference front, which must have a point."""

    def __init__(self, front: Sequence[Score], ideal: Sequence[Score], cycle_time: Time) -> None:
        """`ideal` is the best front that the bounds allow."""
        self.reference_point = Score(2 * front[-1].workstations, cycle_time)
        self._units = (front[0].workstations, cycle_time)
        self._front = self._scaled(front)
        self._volume = self._hypervolume(front)
        self._ideal_volume = self._hypervolume([*front, *ideal])

    def measure(self, scores: Sequence[Score]) -> dict[str, Any]:
        """The indicators, under the names that a `Candidate` gives them."""
        import moocore

        volume = self._hypervolume(scores)
        found = {
            "hypervolume_ratio": volume / self._volume,
            "min_hypervolume_ratio": volume / self._ideal_volume,
        }
        if scores:
            scaled = self._scaled(scores)
            found["igd_plus"] = moocore.igd_plus(scaled, self._front)
            found["additive_epsilon"] = moocore.epsilon_additive(scaled, self._front)
        return {name: round(float(value), _DIGITS) for name, value in found.items()}

    def _scaled(self, scores: Sequence[Score]) -> list[list[float]]:
        return [[count / self._units[0], unbalance / self._units[1]] for count, unbalance in scores]

    def _hypervolume(self, scores: Sequence[Score]) -> float:
        import moocore

        if not scores:
            return 0.0
        return moocore.hypervolume(self._scaled(scores), self._scaled([self.reference_point])[0])
