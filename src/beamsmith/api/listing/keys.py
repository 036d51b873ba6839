"""A plugin's keys, with their defaults and meanings, read from its signature and docstring."""

import ast
import contextlib
import inspect
import re
from collections.abc import Callable
from typing import Any, NamedTuple

_SECTION = re.compile(
    r"^(?:Parameters\n-+|Other Parameters\n-+|Args:|Arguments:|Parameters:|Keyword Args:)\n"
    r"(.*?)(?=^\w[\w ]*\n-{3,}|^\w[\w ]*:\n|\Z)",
    re.MULTILINE | re.DOTALL,
)
_ENTRY = re.compile(r"(\w+(?:, *\w+)*)(?: *\(.*?\))?(?:: +(.*)| +:.*|:)?")
_FIELD = re.compile(r"^:param (?:\S+ )?(\w+):(.*(?:\n +.*)*)", re.MULTILINE)
_WITHOUT_SAYING = {"pop_size": "Candidate designs in each generation."}


class Key(NamedTuple):
    """A key of a specification, or an option of an algorithm."""

    name: str
    meaning: str = ""
    default: Any = None
    required: bool = False
    example: Any = None


def summary_of(target: object) -> str:
    """The first line of its own docstring. `inspect.getdoc` would give a base class's."""
    return _own_doc(target).partition("\n")[0]


def keys_of(target: Callable[..., Any]) -> list[Key]:
    """Those that it names, then those of the base classes that it passes keywords on to."""
    owners: list[Any] = [target]
    if isinstance(target, type):
        # pymoo's own are for whoever runs it: the termination, the seed, the bounds, and so on.
        owners = [c for c in target.__mro__[:-1] if not c.__module__.startswith("pymoo.core.")]
    constructors = [vars(c).get("__init__") if isinstance(c, type) else c for c in owners]
    meanings: dict[str, str] = {}
    for owner, constructor in zip(owners[::-1], constructors[::-1], strict=True):
        meanings |= _meanings(owner) | _meanings(constructor)
    keys: dict[str, Key] = {}
    for place, constructor in enumerate(filter(None, constructors)):
        parameters = list(inspect.signature(constructor).parameters.values())
        for each in parameters[isinstance(target, type) :]:
            unset = each.default is each.empty
            # What a base class requires, its subclass supplies.
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY) and not (
                unset and place
            ):
                meaning = meanings.get(each.name, "")
                if not meaning or meaning.startswith("By default"):
                    meaning = f"{_WITHOUT_SAYING.get(each.name, '')} {meaning}".strip()
                keys.setdefault(
                    each.name, Key(each.name, meaning, None if unset else each.default, unset)
                )
        if not any(each.kind is each.VAR_KEYWORD for each in parameters):
            break
    return list(keys.values())


def pygmo_keys(name: str) -> list[Key]:
    """The options of `pygmo:NAME`. Its class is compiled, so its docstring holds its signature."""
    from beamsmith.pygmo import roster
    from beamsmith.pygmo.optional import import_pygmo
    from beamsmith.registry import get_algorithm

    size = get_algorithm(f"pygmo:{name}").pop_size
    name = name.strip().lower()
    kind = getattr(import_pygmo(), name)
    fitted, meanings = roster.settings_for(name, 1, size, 1, 2, 0), _meanings(kind)
    keys = [Key("pop_size", _WITHOUT_SAYING["pop_size"], size)]
    for option in roster.option_names(kind):
        meaning, default = meanings.get(option, ""), None
        if option in fitted:
            meaning = f"{meaning.rstrip('.')}. By default beamsmith sets it to suit the run."
        elif written := re.search(rf"\b{option}\s*=\s*([^,)\n]+)", kind.__doc__):
            with contextlib.suppress(ValueError, SyntaxError):
                default = ast.literal_eval(written[1])
        keys.append(Key(option, meaning, default))
    return keys


def _own_doc(target: object) -> str:
    return inspect.cleandoc(str(target.__doc__ or "")) if target is not None else ""


def _meanings(target: object) -> dict[str, str]:
    """What a docstring in NumPy's, Google's or Sphinx's style says of each parameter."""
    text = _own_doc(target)
    found = dict(_FIELD.findall(text))
    for section in _SECTION.findall(text):
        for entry in re.split(r"\n(?=\S)", inspect.cleandoc("\n" + section)):
            head, _, body = entry.partition("\n")
            if named := _ENTRY.fullmatch(head.strip()):
                found |= dict.fromkeys(re.findall(r"\w+", named[1]), f"{named[2] or ''} {body}")
    return {name: " ".join(words.split()) for name, words in found.items()}
