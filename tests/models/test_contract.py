import pickle

import numpy as np
import pandas as pd
import pytest

import labsupport as ls


@pytest.fixture(
    params=[name for name in ls.models.__all__ if name[0].isupper() and name != "Model"]
)
def model(request):
    return getattr(ls.models, request.param)()


def test_a_model_describes_itself(model):
    assert list(model.units) == list(model.nominal) == list(model.inputs)
    assert model.source and model.output and model.output_unit


def test_a_model_is_a_pure_function_of_each_row(model):
    x = model.inputs.sample(5, seed=0)
    before = x.copy()
    y = model(x)
    assert len(y) == 5 and np.isfinite(y).all() and (x == before).all()
    np.testing.assert_allclose(model(x[2]), y[2], rtol=1e-9, atol=1e-12)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model))(x), y)


def test_a_table_is_read_by_its_column_names(model):
    x = pd.DataFrame(model.inputs.sample(3, seed=0), columns=model.inputs.names)
    np.testing.assert_allclose(model(x.iloc[:, ::-1]), model(x.to_numpy()))


def test_a_wrong_number_of_columns_lists_the_inputs(model):
    with pytest.raises(ValueError, match=model.inputs.names[-1]):
        model(np.ones((3, len(model.inputs) + 1)))
