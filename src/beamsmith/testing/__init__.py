"""Conformance checks for any pymoo Algorithm or Problem. See docs/plugins.md."""

import functools
from collections.abc import Callable, Collection
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from beamsmith import _checks, registry
from beamsmith.errors import InputError
from beamsmith.testing import algorithm_checks, problem_checks

__all__ = ["check_algorithm", "check_problem", "parametrize_with_checks"]


def check_algorithm(algorithm: Any, *, skip: Collection[str] = ()) -> None:
    """Raise an AssertionError that names every check the algorithm fails.

    Give an instance, a class or a registered name. `skip` names checks that do not apply.
    """
    _run_all(_built(algorithm, Algorithm, registry.get_algorithm), skip)


def check_problem(problem: Problem, *, skip: Collection[str] = ()) -> None:
    """Raise an AssertionError that names every check the problem fails.

    Give an instance, a class or a registered name. `skip` names checks that do not apply.
    """
    _run_all(_built(problem, Problem, registry.get_problem), skip)


def parametrize_with_checks(*subjects: Algorithm | Problem, skip: Collection[str] = ()) -> Any:
    """A pytest mark with one case per check of each algorithm or problem.

    @parametrize_with_checks(MyAlgorithm(), MyProblem())
    def test_conformance(check):
        check()
    """
    import pytest

    _checks.known_keys("check", skip, [*algorithm_checks.CHECKS, *problem_checks.CHECKS])
    cases = [
        pytest.param(functools.partial(_run, subject, name), id=f"{type(subject).__name__}-{name}")
        for subject in subjects
        for name in _checks_for(subject)
        if name not in skip
    ]
    return pytest.mark.parametrize("check", cases)


def _built(given: Any, expected: type, by_name: Callable[[str], Any]) -> Any:
    if isinstance(given, str):
        return by_name(given)
    built = given() if callable(given) and not isinstance(given, expected) else given
    if not isinstance(built, expected):
        raise InputError(
            f"expected a pymoo {expected.__name__}, its class or its name; "
            f"got {_checks.shown(given)}"
        )
    return built


def _checks_for(subject: Any) -> dict[str, Callable[[Any], None]]:
    if isinstance(subject, Problem):
        return problem_checks.CHECKS
    if not isinstance(subject, Algorithm):
        raise InputError(f"expected a pymoo Algorithm or Problem; got {_checks.shown(subject)}")
    if subject.problem is not None:
        raise InputError("the checks take an algorithm that has not been set up or run")
    return algorithm_checks.CHECKS


def _run(subject: Any, name: str) -> None:
    check = _checks_for(subject)[name]
    try:
        check(subject)
    except Exception as error:
        why = error if type(error) is AssertionError else f"{type(error).__name__}: {error}"
        raise AssertionError(f"{type(subject).__name__} fails {name}: {why}") from error


def _run_all(subject: Any, skip: Collection[str]) -> None:
    names = _checks_for(subject)
    _checks.known_keys("check", skip, names)
    failures = []
    for name in (name for name in names if name not in skip):
        try:
            _run(subject, name)
        except AssertionError as failure:
            failures.append(failure)
    if failures:
        raise AssertionError("\n".join(map(str, failures))) from failures[0].__cause__
