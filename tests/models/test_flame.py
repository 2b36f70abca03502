import numpy as np
import pytest
from scipy import integrate

import labsupport as ls
from labsupport.models.flame import view_factor


@pytest.mark.parametrize(
    ("L", "flux"), [(0.5, 23443.33), (1, 9158.953), (2, 2386.869), (3, 863.5448), (5, 206.4103)]
)
def test_flux_against_distance(L, flux):
    assert ls.models.Flame(L)([0.9, 1300, 0.5, 1.5]) == pytest.approx(flux, rel=1e-6)


@pytest.mark.parametrize(("L", "D", "H"), [(2, 0.5, 1.5), (0.5, 0.75, 1.25), (4, 2, 0.3)])
def test_view_factor_is_the_integral_over_the_visible_wall(L, D, H):
    R = D / 2

    def integrand(z, angle):
        squared = L**2 + R**2 - 2 * L * R * np.cos(angle) + z**2
        return R * (L * np.cos(angle) - R) * z / (np.pi * squared**2)

    edge = np.arccos(R / L)
    assert view_factor(L, D, H) == pytest.approx(integrate.dblquad(integrand, -edge, edge, 0, H)[0])


def test_against_the_wall_the_flame_fills_half_the_sky():
    assert view_factor(0.25 + 1e-12, 0.5, 1.5) == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("L", [0.25, 0.2])
def test_a_sensor_inside_the_flame_is_refused(L):
    flame = ls.models.Flame(L)
    with pytest.raises(ValueError, match="inside the flame.*radius"):
        flame([0.3, 1300, 0.5, 1.5])
    with pytest.raises(ValueError, match="^The sensor is inside the flame"):
        ls.sobol(flame, flame.inputs, 64, seed=0)
