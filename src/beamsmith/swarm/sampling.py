"""The first population: the user's `sampling`, checked and topped up."""

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from beamsmith.errors import InputError
from beamsmith.swarm.box import Box


def first_population(
    sampling: Any, problem: Problem, box: Box, size: int, rng: np.random.Generator
) -> tuple[NDArray[Any], dict[int, Individual]]:
    """At least `size` points inside the bounds, and by row the individuals already evaluated."""
    if callable(sampling):
        sampling = sampling(problem, size, random_state=rng)
    individuals = list(sampling) if isinstance(sampling, Population) else []
    if isinstance(sampling, Population):
        sampling = [individual.X for individual in individuals]
    given = _checked(sampling, problem.n_var)
    X = box.admit(given)
    known = {
        i: copy.deepcopy(individual)
        for i, individual in enumerate(individuals)
        if "F" in individual.evaluated and (X[i] == given[i]).all()
    }
    random = box.to_problem(rng.random((max(size - len(X), 0), problem.n_var)))
    return np.concatenate([X, random]), known


def _checked(sampling: Any, n_var: int) -> NDArray[Any]:
    try:
        X = np.array([] if sampling is None else sampling, float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError(
            "sampling must be a pymoo Sampling, an array or a Population; "
            f"got a {type(sampling).__name__}"
        ) from None
    if X.size == 0:
        return np.empty((0, n_var))
    if X.ndim != 2 or X.shape[1] != n_var:
        raise InputError(f"sampling has shape {X.shape}; each row needs {n_var} variables")
    if not np.isfinite(X).all():
        raise InputError("sampling holds a NaN or an infinity")
    return X
