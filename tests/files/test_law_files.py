import math

import numpy as np
import pytest

from labsupport.files.law_files import inputs_of, read_laws


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "laws.toml").write_text(text, encoding=encoding)
        return inputs_of(read_laws(path))

    return read


@pytest.mark.parametrize(
    ("table", "level", "quantile"),
    [
        ('law = "uniform", low = 2, high = 6', 0.25, 3),
        ('law = "Uniform", min = 2, max = 6', 0.25, 3),
        ('law = "triangular", low = 49, mode = 50, high = 51', 0.125, 49.5),
        ('law = "loguniform", low = 1, high = 100', 0.5, 10),
        ('law = "normal", mean = 30, sd = 8', 0.841345, 38),
        ('law = "normal", mean = 0, sd = 1, low = 0', 0.682689, 1),
        ('law = "lognormal", meanlog = 1, sdlog = 2', 0.841345, math.e**3),
        ('law = "gumbel", mode = 5, scale = 2', math.exp(-1 / math.e), 7),
        ('law = "weibull", shape = 2, scale = 3', 1 - math.exp(-4), 6),
        ('law = "gamma", shape = 2, scale = 3', 1 - 2 / math.e, 3),
        ('law = "exponential", scale = 3', 1 - 1 / math.e, 3),
        ('law = "beta", a = 2, b = 1, low = 10, high = 14', 0.25, 12),
        ('law = "integer", low = 1, high = 3', 0.9, 3),
        ('law = "discrete", values = [2.5, 0.5], weights = [1, 3]', 0.7, 0.5),
    ],
)
def test_laws_have_their_closed_form_quantiles(read, table, level, quantile):
    law = read(f"a = {{ {table} }}")["a"]
    assert law.ppf(np.array([level]))[0] == pytest.approx(quantile, rel=1e-4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows(read, encoding):
    text = 'version = 1\r\n[inputs."débit"]\r\nlaw = "uniform"\r\nlow = 0\r\nhigh = 1\r\n'
    assert read(text, encoding).names == ("débit",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "1 to 1000 inputs"),
        ("version = 2", "version is 2"),
        ("a = 3", "must be a table"),
        ('[a]\nlaw = "uniform"\nlow = 0,5', "line 3.*decimal point"),
        ('a = { law = "cauchy" }', "'a': its law must be one of uniform"),
        ('a = { law = "normal", mean = 0, sigma = 1 }', "takes mean, sd; got mean, sigma"),
        ('a = { law = "normal", mean = 0, sd = -1 }', "'a': sd must be positive"),
        ('a = { law = "uniform", low = 2, high = 1 }', "'a'.*low < high"),
        ('a = { law = "uniform", low = "0", high = 1 }', "without quotes"),
        ('a = { law = "uniform", low = 0, min = 0, high = 1 }', "twice"),
        ('"=1+1" = { law = "uniform", low = 0, high = 1 }', "cannot head a column"),
    ],
)
def test_errors_name_their_cause(read, text, cause):
    with pytest.raises(ValueError, match=f"laws.toml.*{cause}"):
        read(text)
