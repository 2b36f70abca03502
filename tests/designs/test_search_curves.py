import numpy as np
import pytest

from labsupport.designs import search_curves


@pytest.mark.parametrize(("runs", "d"), [(25, 30), (250, 3), (250, 8), (3000, 5)])
def test_the_other_inputs_have_no_power_off_the_comb(runs, d):
    spacing, size = search_curves.comb_shape(runs)
    frequencies = search_curves.comb_frequencies(size, d, spacing)
    curves = search_curves.random_curves(
        size, frequencies, 1, np.random.default_rng(0), extended=True
    )
    u = curves.points(0, 1)
    power = abs(np.fft.fft(np.delete(u, 1, axis=1).prod(axis=1) > 0.5**d))
    assert power[np.arange(size) % spacing > 0].max() < 1e-9
    assert len(np.unique(u[:, 1])) == size


@pytest.mark.parametrize(("d", "harmonics"), [(1, 4), (3, 4), (8, 6), (30, 2)])
def test_classical_harmonics_are_distinct_at_the_shortest_length(d, harmonics):
    size, frequencies = search_curves.distinct_frequencies(d * (4 * harmonics**2 + 1), d, harmonics)
    bins = np.outer(frequencies, np.arange(1, harmonics + 1)) % size
    assert len(np.unique(np.minimum(bins, size - bins))) == d * harmonics


def test_triangle_wave():
    turns = np.linspace(-1, 2, 37)
    expected = np.arccos(np.cos(2 * np.pi * turns)) / np.pi
    np.testing.assert_allclose(search_curves.triangle_wave(turns), expected, atol=1e-7)
