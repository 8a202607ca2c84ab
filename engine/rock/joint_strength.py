"""Shear strength of joints. Parameters may be arrays, one value for each block or trial."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Values

#: Barton and Choubey (1977) give no meaning to a total friction angle above this.
BARTON_CAP = 70.0
#: Degrees. Our own limit on friction plus roughness, which keeps its tangent finite.
STEEPEST_RIDING = 85.0


@dataclass(frozen=True)
class JointStrength:
    """One of three models, chosen by which parameters are set. Stresses in kPa, angles in degrees.

    Mohr-Coulomb: tau = c + sigma tan(phi).

    Patton (1966), where ``roughness_angle`` i > 0: tau = sigma tan(phi + i) while the joint rides
    over its teeth, and c + sigma tan(phi) once they shear. With no c they never shear.

    Barton-Bandis, where ``jrc`` > 0: tau = sigma tan(phi + JRC log10(JCS / sigma)), with phi the
    residual angle, for JRC from 0 to 20 (Barton and Choubey 1977). The total angle is capped at
    70 degrees and never falls below phi. Cohesion is not used.

    With JCS a hundred times the stress, the angle is 25 + 2 x 10 = 45 degrees:

    >>> round(float(JointStrength(25, jrc=10, jcs=50e3).shear_strength(np.array(500.0))))
    500
    """

    friction_angle: Values
    cohesion: Values = 0.0
    roughness_angle: Values = 0.0
    jrc: Values = 0.0
    jcs: Values = 0.0

    def shear_strength(self, normal_stress: Array) -> Array:
        """Strength at an effective normal stress. Tension counts as zero stress."""
        stress = np.maximum(normal_stress, 0.0)
        strength = self.cohesion + stress * np.tan(np.radians(self.friction_angle))
        if np.count_nonzero(self.roughness_angle):
            riding_angle = np.minimum(self.friction_angle + self.roughness_angle, STEEPEST_RIDING)
            riding = stress * np.tan(np.radians(riding_angle))
            patton = np.where(np.asarray(self.cohesion) > 0, np.minimum(riding, strength), riding)
            strength = np.where(np.asarray(self.roughness_angle) > 0, patton, strength)
        if np.count_nonzero(self.jrc):
            ratio = np.maximum(self.jcs / np.maximum(stress, 1e-9), 1.0)
            angle = np.minimum(self.friction_angle + self.jrc * np.log10(ratio), BARTON_CAP)
            strength = np.where(np.asarray(self.jrc) > 0, stress * np.tan(np.radians(angle)), strength)
        return strength

    def at_scale(self, length: Values, specimen_length: float = 0.1) -> JointStrength:
        """JRC and JCS for a joint ``length`` metres long (Barton and Bandis 1982).

        JRC = JRC0 (L / L0)^(-0.02 JRC0) and JCS = JCS0 (L / L0)^(-0.03 JRC0). A joint shorter than the
        specimen gains nothing.

        >>> round(float(JointStrength(30, jrc=10, jcs=1e5).at_scale(1.0).jrc), 2)
        6.31
        """
        if not np.count_nonzero(self.jrc):
            return self
        ratio = np.maximum(np.asarray(length) / specimen_length, 1.0)
        return replace(self, jrc=self.jrc * ratio ** (-0.02 * self.jrc), jcs=self.jcs * ratio ** (-0.03 * self.jrc))

    def __getitem__(self, index: object) -> JointStrength:
        """Index every parameter that is an array."""
        return JointStrength(*[value[index] if getattr(value, "ndim", 0) else value for value in vars(self).values()])


def residual_friction_angle(basic_angle: Values, weathered_rebound: Values, fresh_rebound: Values) -> Values:
    """phi_r = (phi_b - 20) + 20 r / R from Schmidt rebounds (Barton and Choubey 1977), in degrees.

    r is read on the wet, weathered joint wall and R on dry, sawn rock.

    >>> residual_friction_angle(30, 30, 40)
    25.0
    """
    return basic_angle - 20 + 20 * weathered_rebound / fresh_rebound
