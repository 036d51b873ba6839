"""pymoo's own algorithms by name. Each is imported when it is built, to keep listing quick."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, TypeVar

from beamsmith import _checks
from beamsmith._limits import MAX_POPULATION

__all__ = ["cmaes", "de", "ga", "moead", "nsga2", "nsga3", "pso", "smsemoa"]

Factory = TypeVar("Factory", bound=Callable[..., Any])

_SINGLE = ("constraints", "integers")
_SEVERAL = (*_SINGLE, "multi-objective")
_OPERATORS = ("crossover", "mutation")
_DE_VARIANTS = [
    f"de/{base}/{differences}/{crossover}"
    for base in ("rand", "best", "target-to-best")
    for differences in (1, 2)
    for crossover in ("bin", "exp")
]


def _able(capabilities: tuple[str, ...]) -> Callable[[Factory], Factory]:
    def mark(factory: Factory) -> Factory:
        vars(factory)["capabilities"] = capabilities
        return factory

    return mark


@_able(_SINGLE)
def de(
    pop_size: int = 100,
    *,
    variant: str = "DE/best/1/bin",
    F: float = 0.5,
    CR: float = 0.7,
    **options: Any,
) -> Any:
    """pymoo's differential evolution.

    Parameters
    ----------
    variant
        DE/BASE/N/CROSSOVER: rand, best or target-to-best; 1 or 2 differences; bin or exp.
    F
        The scale of each difference, from 0 to 2.
    CR
        The crossover rate. 0.7 does better on the array problems than pymoo's own 0.2.
    """
    variant = "DE" + _checks.choice("variant", variant, _DE_VARIANTS)[2:]
    settings = {
        "pop_size": _size(pop_size, 6 if "/2/" in variant else 4),
        "variant": variant,
        "F": _checks.number("F", F, 0, 2),
        "CR": _checks.number("CR", CR, 0, 1),
    }
    return _build(de, "single.DE", settings, options)


@_able(_SINGLE)
def ga(pop_size: int = 100, **options: Any) -> Any:
    """pymoo's genetic algorithm."""
    return _build(ga, "single.GA", {"pop_size": _size(pop_size)}, options, _OPERATORS)


@_able(_SINGLE)
def pso(
    pop_size: int = 25,
    *,
    w: float = 0.9,
    c1: float = 2.0,
    c2: float = 2.0,
    adaptive: bool = True,
    max_velocity_rate: float = 0.2,
    **options: Any,
) -> Any:
    """pymoo's adaptive particle swarm.

    Parameters
    ----------
    w
        The inertia.
    c1, c2
        The pulls towards a particle's own best, and towards the swarm's.
    adaptive
        Adjust those three during the run.
    max_velocity_rate
        The longest step, as a share of the range.
    """
    numbers = {"w": w, "c1": c1, "c2": c2, "max_velocity_rate": max_velocity_rate}
    settings = {
        "pop_size": _size(pop_size),
        "adaptive": _checks.flag("adaptive", adaptive),
        **{name: _checks.number(name, value, 0) for name, value in numbers.items()},
    }
    return _build(pso, "single.PSO", settings, options)


@_able(_SINGLE)
def cmaes(pop_size: int | None = None, *, sigma: float = 0.25, **options: Any) -> Any:
    """pymoo's CMA-ES, restarted with a doubled population whenever it converges.

    Parameters
    ----------
    pop_size
        Of the first attempt. By default it grows with the number of variables.
    sigma
        The first steps' standard deviation, as a share of the range.
    """
    settings = {
        "pop_size": None if pop_size is None else _size(pop_size, 4),
        "sigma": _checks.number("sigma", sigma, 0, 1, above=True),
    }
    return _build(cmaes, "restarts.CMAES", settings, options)


@_able(_SEVERAL)
def nsga2(pop_size: int = 100, **options: Any) -> Any:
    """pymoo's NSGA-II."""
    return _build(nsga2, "several.NSGA2", {"pop_size": _size(pop_size)}, options, _OPERATORS)


@_able(_SEVERAL)
def nsga3(pop_size: int = 100, **options: Any) -> Any:
    """pymoo's NSGA-III, with reference directions to suit the problem."""
    return _build(nsga3, "several.NSGA3", {"pop_size": _size(pop_size)}, options, _OPERATORS)


@_able(_SEVERAL)
def smsemoa(pop_size: int = 100, **options: Any) -> Any:
    """pymoo's SMS-EMOA, which selects by hypervolume."""
    return _build(smsemoa, "several.SMSEMOA", {"pop_size": _size(pop_size)}, options, _OPERATORS)


@_able(_SEVERAL)
def moead(pop_size: int = 100, *, n_neighbors: int = 20, **options: Any) -> Any:
    """pymoo's MOEA/D, with scaled objectives and feasibility first.

    Parameters
    ----------
    n_neighbors
        The members with which each one mates.
    """
    settings = {
        "pop_size": _size(pop_size),
        "n_neighbors": _checks.integer("n_neighbors", n_neighbors, 2),
    }
    return _build(moead, "several.MOEAD", settings, options, _OPERATORS)


def _size(pop_size: object, least: int = 2) -> int:
    return _checks.integer("pop_size", pop_size, least, MAX_POPULATION)


def _build(
    factory: Callable[..., Any],
    home: str,
    settings: dict[str, Any],
    options: dict[str, Any],
    operators: Sequence[str] = (),
) -> Any:
    from pymoo.core.algorithm import Algorithm

    valid = [*settings, "sampling", "repair", *operators, *_checks.keywords(Algorithm)]
    _checks.known_keys(f"{factory.__name__} option", options, valid)
    module, name = home.split(".")
    algorithm = getattr(import_module(f"{__name__}.{module}"), name)(**settings, **options)
    algorithm.capabilities = vars(factory)["capabilities"]
    algorithm.termination = options.get("termination")  # pymoo's constructors overwrite it
    return algorithm
