import numpy as np
import pytest

import labsupport as ls

PLUME = ls.models.Plume()
DX, DY = 250 / 64, 350 / 64
EAST, NORTH = (np.arange(64) + 0.5) * DX, (np.arange(64) + 0.5) * DY
CAPACITY = 0.3 + 1.6 * 7  # at the nominal point
SPEED = 11 * 0.012 * 365.25 / CAPACITY  # m/year


def layers(years=8.33, **changes):
    return ls.models.Plume(years=years).layers(list((PLUME.nominal | changes).values()))[0]


def activity(maps):
    """Becquerels in the water and on the soil of layers 5 m thick."""
    return maps.sum() * CAPACITY * DX * DY * 5 * 1000


def test_half_is_left_after_a_half_life():
    slow = {"i3": 0, "per1": 1, "per2": 1}
    assert layers(28.8, **slow).sum() / layers(0, **slow).sum() == pytest.approx(0.5, rel=1e-4)


def test_the_aquifer_gains_what_the_trench_loses():
    gained = activity(layers(i3=2) - layers(i3=0))
    assert gained == pytest.approx(2.5e10 * -np.expm1(-0.1 * 8.33) * 0.5 ** (8.33 / 28.8), rel=1e-3)


def test_a_patch_moves_at_the_retarded_speed_and_spreads_as_it_goes():
    def moments(years):
        profile = layers(years)[1].sum(axis=1)
        mean = np.average(NORTH, weights=profile)
        return np.array([mean, np.average((NORTH - mean) ** 2, weights=profile)])

    np.testing.assert_allclose(moments(4) - moments(0), [-4 * SPEED, 2 * 6 * 4 * SPEED], rtol=5e-3)


def test_the_maps_solve_the_transport_equation():
    c = layers()[0]
    rate = (layers(8.34) - layers(8.32))[0] / 0.02

    def derivative(values, axis, step):  # spectral: the plume vanishes at the edges
        k = 2j * np.pi * np.fft.rfftfreq(64, step)
        return np.fft.irfft(np.fft.rfft(values, axis=axis) * np.expand_dims(k, 1 - axis), axis=axis)

    along, across = derivative(c, 0, DY), derivative(c, 1, DX)
    dispersion = 6 * SPEED * (derivative(along, 0, DY) + 0.2 * derivative(across, 1, DX))
    trench = np.exp(-((EAST - 180) ** 2 + (NORTH[:, None] - 250) ** 2) / (2 * 14**2))
    release = 2.5e10 * 0.05 * np.exp(-0.05 * 8.33) * 0.5 ** (8.33 / 28.8)
    expected = (
        SPEED * along + dispersion - np.log(2) / 28.8 * c + release * trench / activity(trench)
    )
    np.testing.assert_allclose(rate, expected, atol=0.02 * abs(rate).max())


def test_the_map_is_the_mean_of_the_layers_and_wells_are_its_cells():
    x = PLUME.inputs.sample(300, seed=0)
    maps = PLUME(x)
    assert maps.min() >= 0
    np.testing.assert_allclose(maps, PLUME.layers(x).mean(axis=1).reshape(300, -1), atol=1e-12)
    np.testing.assert_allclose(ls.models.Plume("wells")(x), maps[:, PLUME.wells["cell"]])
    rows, columns = np.divmod(PLUME.wells["cell"], 64)
    assert abs(EAST[columns] - PLUME.wells["east"]).max() <= DX / 2
    assert abs(NORTH[rows] - PLUME.wells["north"]).max() <= DY / 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kd2": -1}, "kd2 cannot be negative"),
        ({"poros": 30}, "porosity"),
        ({"years": -1}, "years"),
    ],
)
def test_impossible_physics_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        layers(**changes)
