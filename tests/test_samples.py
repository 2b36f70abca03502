import numpy as np
import pandas as pd
import pytest

from labsupport.samples import read_points

TABLE = pd.DataFrame({"b": [1, 2], "a": [3, 4]})


def test_names_pick_a_tables_columns():
    values, names = read_points(TABLE, ["a", "b"])
    assert names == ("a", "b") and values.tolist() == [[3, 1], [4, 2]]


def test_a_table_with_some_of_the_names_is_not_read_by_position():
    with pytest.raises(ValueError, match="no column for c"):
        read_points(TABLE, ["a", "c"])


def test_a_missing_value_is_located():
    with pytest.raises(ValueError, match="input 'a' in row 1"):
        read_points(TABLE.replace(4, np.nan))
