import gc

import pytest
from numba.core.errors import TypingError

from beamsmith.physics.jit import inlined, kernel


@inlined
def doubled(x):
    return 2 * x


@kernel
def _quadrupled(x):
    return doubled(doubled(x))


@kernel
def times_five(x):
    return _quadrupled(x) + x


def test_a_helper_serves_both_kernels_and_python():
    assert (times_five(1.5), _quadrupled(1.5), doubled(1.5)) == (7.5, 6.0, 3.0)


@pytest.mark.parametrize("collecting", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was(collecting):
    def measure(x):
        return len(doubled(x))

    def add(x):
        return doubled(x) + 1

    measure.__module__ = add.__module__ = "beamsmith.physics.jit"
    (gc.enable if collecting else gc.disable)()
    try:
        assert kernel(add)._wrap()(1.0) == 3.0  # never from the cache
        assert gc.isenabled() is collecting
        with pytest.raises(TypingError):
            kernel(measure)(1.0)
        assert gc.isenabled() is collecting
    finally:
        gc.enable()
