import warnings

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from methods.registers.cleaning import median

FIGURES = st.floats(-1e9, 1e9, allow_subnormal=False) | st.just(np.nan)


@given(arrays(float, array_shapes(max_dims=3, max_side=6), elements=FIGURES), st.data())
def test_the_median_of_known_figures_is_numpys(values, data):
    axis = data.draw(st.none() | st.integers(0, values.ndim - 1))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        np.testing.assert_array_equal(median(values, axis), np.nanmedian(values, axis))


def test_no_figures_have_no_median():
    assert np.isnan(median(np.empty((2, 0)), 1)).tolist() == [True, True]
