import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from support import graphs

from metro_repro import maxplus as mp

E = -np.inf


def test_degree_and_support():
    p = mp.Polynomial([E, 0, E, -2, E])
    assert (p.degree, p.support, repr(p)) == (3, (1, 3), "γ ⊕ (-2)γ³")
    assert mp.Polynomial([E, E]).degree == E
    assert p.oplus(mp.Polynomial([1, -1])) == mp.Polynomial([1, 0, E, -2])
    assert mp.Polynomial([4, 9])(E) == 4


@given(graphs(), st.integers(-5, 5))
def test_evaluation_is_a_homomorphism(graph, x):
    A = mp.PolynomialMatrix.from_graph(graph)
    B = mp.PolynomialMatrix(A.coefficients[::-1].transpose(0, 2, 1)[:2])
    assert_array_equal(A.otimes(B)(x), mp.otimes(A(x), B(x)))
    assert_array_equal(A.oplus(B)(x), mp.oplus(A(x), B(x)))
    assert mp.PolynomialMatrix.from_graph(A.to_graph()) == A
    assert_array_equal(A.to_graph().cycle_time(), graph.cycle_time())


def test_irreducibility():
    one_way = mp.PolynomialMatrix([[[0, E], [0, 0]]])
    back = mp.PolynomialMatrix([[[E, E], [E, E]], [[E, 0], [E, E]]])
    assert not one_way.is_irreducible()
    assert one_way.oplus(back).is_irreducible()


def test_latex():
    latex = mp.PolynomialMatrix([[[0, E]], [[E, E]], [[1e-9, E]]])._repr_latex_()
    assert r"e \oplus 1 \cdot 10^{-9}\gamma^{2} & \varepsilon" in latex
