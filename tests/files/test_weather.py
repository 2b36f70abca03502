"""All the weather here is invented."""

import numpy as np
import pytest

from labsupport.files.weather import read_weather


def written(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "weather.csv"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("RG,Tmin,Tmax\n432,-1.5,8\n864,2,9.5\n", "utf-8-sig"),
        ("Année;T max (°C);T min (°C);Rayonnement\r\n1;8;-1,5;432\r\n1;9,5;2;864\r\n", "cp1252"),
        (
            "date\trg (MJ/m²)\ttmin\ttmax\n31/12/2020\t4.32\t-1.5\t8\n01/01/2021\t8.64\t2\t9.5\n",
            "utf-16",
        ),
        ("RG,Tmin,Tmax\nW/m2,°C,°C\n50,-1.5,8\n100,2,9.5\n", "utf-8"),
    ],
)
def test_the_same_weather_however_it_is_saved(tmp_path, text, encoding):
    weather = read_weather(written(tmp_path, text, encoding))
    np.testing.assert_allclose(weather[["RG", "Tmin", "Tmax"]], [[432, -1.5, 8], [864, 2, 9.5]])


def test_a_season_is_picked_and_the_others_need_not_be_whole(tmp_path):
    path = written(tmp_path, "ANNEE,RG,Tmin,Tmax\n1,400,,8\n2,500,1,7\n2,600,2,9\n")
    assert read_weather(path, season=2)["RG"].to_dict() == {1: 500, 2: 600}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("RG,Tmin\n400,1\n500,2\n", "no column Tmax"),
        ("RG,Tmin,Tmax\n400,1,8\n500,,9\n600,2,9\n", "line 3: Tmin is missing"),
        ("RG,Tmin,Tmax\n400,1,8\n5OO,2,9\n600,2,9\n", "line 3: RG is 5OO"),
        ("RG,Tmin (°F),Tmax (°F)\n400,33,45\n", "Tmin is in '°F'"),
    ],
)
def test_errors_name_the_file_and_the_cause(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"weather.csv: .*{message}"):
        read_weather(written(tmp_path, text))
