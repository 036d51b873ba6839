"""Conformance checks for any pymoo Algorithm or Problem. See docs/plugins.md."""

import functools
from collections.abc import Callable, Collection
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from beamsmith import _checks, registry
from beamsmith._blame import authors_of, described, raised_at, require_initialised
from beamsmith.errors import InputError, NotInitialised, PluginError
from beamsmith.testing import algorithm_checks, problem_checks

__all__ = ["check_algorithm", "check_problem", "parametrize_with_checks"]


def check_algorithm(algorithm: Any, *, skip: Collection[str] = ()) -> None:
    """Raise an AssertionError that names every check the algorithm fails.

    Give an instance, a class or a registered name. `skip` names checks that do not apply.
    """
    _run_all(_built(algorithm, Algorithm), skip)


def check_problem(problem: Any, *, skip: Collection[str] = ()) -> None:
    """Raise an AssertionError that names every check the problem fails.

    Give an instance, a class or a registered name. `skip` names checks that do not apply.
    """
    _run_all(_built(problem, Problem), skip)


def parametrize_with_checks(*subjects: Any, skip: Collection[str] = ()) -> Any:
    """A pytest mark with one case per check of each algorithm or problem.

    Each is an instance, a class or a registered name.

    @parametrize_with_checks(MyAlgorithm(), MyProblem())
    def test_conformance(check):
        check()
    """
    import pytest

    _checks.known_keys("check", skip, [*algorithm_checks.CHECKS, *problem_checks.CHECKS])
    cases = []
    for given in subjects:
        subject = _built(given, Algorithm, Problem)
        label = given if isinstance(given, str) else type(subject).__name__
        cases += [
            pytest.param(functools.partial(_run, subject, [name]), id=f"{label}-{name}")
            for name in _checks_for(subject)
            if name not in skip
        ]
    return pytest.mark.parametrize("check", cases)


def _built(given: Any, *expected: type) -> Any:
    try:
        if isinstance(given, str):
            return _named(given, expected)
        built = given() if callable(given) and not isinstance(given, expected) else given
        if not isinstance(built, expected):
            kinds = " or ".join(kind.__name__ for kind in expected)
            raise InputError(
                f"expected a pymoo {kinds}, its class or its name; got {_checks.shown(given)}"
            )
        require_initialised(built)
    except NotInitialised as error:
        raise AssertionError(str(error)) from None
    return built


def _named(name: str, expected: tuple[type, ...]) -> Any:
    is_algorithm = expected == (Algorithm,)
    if len(expected) > 1:
        is_algorithm = name.startswith("pygmo:") or bool(registry.find(registry.ALGORITHMS, name))
        problems = registry.list_problems()
        is_problem = name.lower().endswith(".toml") or bool({name, name.lower()} & {*problems})
        if is_algorithm and is_problem:
            raise InputError(
                f"{name!r} is an algorithm and a problem; give get_algorithm({name!r}) or "
                f"get_problem({name!r})"
            )
        if not (is_algorithm or is_problem):
            valid = [*registry.list_algorithms(), *problems]
            raise InputError(_checks.unknown("algorithm or problem", name, valid))
    return registry.get_algorithm(name) if is_algorithm else registry.get_problem(name)


def _checks_for(subject: Any) -> dict[str, Callable[[Any], None]]:
    if isinstance(subject, Problem):
        return problem_checks.CHECKS
    if subject.problem is not None:
        raise InputError("the checks take an algorithm that has not been set up or run")
    return algorithm_checks.CHECKS


def _run_all(subject: Any, skip: Collection[str]) -> None:
    names = _checks_for(subject)
    _checks.known_keys("check", skip, names)
    _run(subject, [name for name in names if name not in skip])


def _run(subject: Any, names: list[str]) -> None:
    """Raise a line for each cause, with the checks that it fails."""
    checks = _checks_for(subject)
    failed: dict[str, list[str]] = {}
    first: Exception | None = None
    for name in names:
        try:
            checks[name](subject)
        except Exception as error:
            first = first or error
            failed.setdefault(_cause(error, subject), []).append(name)
    if failed:
        who = type(subject).__name__
        lines = (f"{who} fails {', '.join(each)}: {why}" for why, each in failed.items())
        raise AssertionError("\n".join(lines)) from first


def _cause(error: Exception, subject: Any) -> str:
    if isinstance(error, AssertionError | PluginError) and str(error):
        return f"{error}{raised_at(error, authors_of(subject))}"
    return described(error, authors_of(subject))
