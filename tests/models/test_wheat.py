import numpy as np
import pandas as pd
import pytest

import labsupport as ls
from labsupport.files.weather import read_weather

Wheat = ls.models.Wheat


def test_reproduces_the_runs_of_multisensi(outside_data):
    wheat = Wheat("daily", weather=read_weather(outside_data("wwdm-climate.csv"), season=3))
    runs = pd.read_csv(outside_data("wwdm-runs-year3.csv"))
    np.testing.assert_allclose(
        wheat(runs)[:, 9::10], runs.filter(like="day"), rtol=1e-9, atol=1e-10
    )


def test_indices_at_harvest_in_season_three(outside_data):
    wheat = Wheat(weather=pd.read_csv(outside_data("wwdm-climate.csv")), season=3)
    result = ls.fast(wheat, wheat.inputs, 4000, seed=0)
    first, total = (
        [0.646, 0.006, 0.002, 0.042, 0.125, 0.051, 0.001],
        [0.674, 0.006, 0.002, 0.049, 0.238, 0.137, 0.038],
    )
    np.testing.assert_allclose(result.first_order, first, atol=0.015)
    np.testing.assert_allclose(result.total_order, total, atol=0.015)


def test_two_days_by_hand():
    # A frost adds no thermal time, and at thermal time 0 growth and withering cancel.
    weather = {"RG": [500, 1000], "Tmin": [-9, 10], "Tmax": [1, 30]}
    leaf_area = 4 * (0.5 - np.exp(0.01 * 20) / (1 + np.exp(0.1 * 20)))
    expected = [0, 2 * 0.9 * (1 - np.exp(-0.7 * leaf_area)) * 5]
    daily = Wheat("daily", weather=weather)([2, 0.9, 0.7, 4, 0.1, 0.01, 20])
    np.testing.assert_allclose(daily, expected, atol=1e-12)


def test_harvest_is_the_last_day_and_biomass_never_falls():
    x = Wheat().inputs.sample(2500, seed=0)
    daily = Wheat("daily")(x)
    np.testing.assert_allclose(daily[:, -1], Wheat()(x))
    assert (np.diff(daily) >= 0).all()


def test_synthetic_weather_is_seeded_and_labelled():
    assert Wheat().weather.equals(Wheat.synthetic_weather(0))
    assert not Wheat().weather.equals(Wheat.synthetic_weather(1))
    assert "synthetic" in repr(Wheat(weather=Wheat.synthetic_weather(1)))
    assert "synthetic" not in repr(Wheat(weather={"RG": [500], "Tmin": [1], "Tmax": [5]}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"RG": [500, np.nan]}, "row 1: RG is missing"),
        ({"RG": [-999, 500]}, "row 0: RG is -999"),
        ({"Tmax": [280, 281]}, "-90 to 60 °C"),
        ({"Tmin": [1, 9]}, "row 1: Tmin is above Tmax"),
        ({"season": [1, 2]}, "Choose season= among 1, 2"),
        ({"rg": [1, 2]}, "both stand for RG"),
        ({"date": ["2020-01-01", "2020-01-03"]}, "row 1: the date is not the day after"),
    ],
)
def test_impossible_weather(change, message):
    with pytest.raises(ValueError, match=message):
        Wheat(weather={"RG": [500, 600], "Tmin": [1, 2], "Tmax": [5, 6]} | change)


def test_likely_mistakes():
    weather = Wheat.synthetic_weather()
    with pytest.warns(UserWarning, match="MJ/m²"):
        Wheat(weather=weather.assign(RG=weather["RG"] / 100))
    with pytest.raises(ValueError, match="446 rows"):
        Wheat(weather=pd.concat([weather, weather]))
    with pytest.raises(TypeError, match="read_weather"):
        Wheat(weather="weather.csv")
