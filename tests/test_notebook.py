import numpy as np
import pytest

from metro_repro.notebook import table


def test_tables_escape_html():
    assert "&lt;b&gt;" in table(["name"], [["<b>"]])._repr_html_()


def test_a_table_takes_anything_that_can_be_gone_through():
    expected = "x    y\n1.5  0.0"
    assert repr(table("xy", np.array([[1.5, -0.01]]), 1)) == expected
    assert repr(table(iter(["x", "y"]), zip([1.5], [0.0], strict=True), 1)) == expected


def test_a_row_must_be_as_long_as_the_header():
    with pytest.raises(ValueError, match=r"^rows\[1\] has length 1"):
        table(["x", "y"], [[1, 2], [3]])


def test_digits_cannot_be_negative():
    with pytest.raises(ValueError, match=r"^digits"):
        table(["x"], [[1.5]], -1)
