"""The threads of the linear algebra libraries."""

from contextlib import AbstractContextManager
from typing import Any


def one_thread() -> AbstractContextManager[Any]:
    """Keep BLAS on one thread: the matrices are small, and threads only fight over them."""
    import scipy.linalg  # noqa: F401  # a library must be loaded before its threads can be limited
    from threadpoolctl import threadpool_limits

    limits: AbstractContextManager[Any] = threadpool_limits(1, "blas")
    return limits
