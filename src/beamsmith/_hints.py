"""Which valid name a user meant. No hint is better than one that only looks alike."""

import re
from collections.abc import Collection

from beamsmith._vocabulary import VOCABULARY

_UNIT = re.compile(r"(?<=.)_(db|dbi|deg|degrees|[kmg]?hz|mm|ohms?|wavelengths)$")
_BOUND = re.compile(r"^(max|min)_")
_MOST_NAMES = 3


def hint(given: object, valid: Collection[str]) -> str:
    """A question such as " Did you mean 'sll_db'?", or "" if nothing is likely."""
    meant = meanings(given, valid)
    if not 0 < len(meant) <= _MOST_NAMES:
        return ""
    remarks = "".join(f" {remark}." for remark in dict.fromkeys(meant.values()) if remark)
    return f" Did you mean {' or '.join(map(repr, meant))}?{remarks}"


def meanings(given: object, valid: Collection[str]) -> dict[str, str]:
    """The valid names that a word may stand for, each with a remark on its use, or "".

    A word of the field is taken at its meaning, and only any other for a slip of the keys.
    """
    typed = re.sub(r"[\s-]+", "_", str(given).strip().lower()[:80])
    if same := [name for name in valid if _letters(name) == _letters(typed)]:
        return dict.fromkeys(same, "")
    known: dict[str, dict[str, str]] = {}
    for name in valid:
        for word in _forms(name)[:2]:
            known.setdefault(word, {})[name] = ""
    for names, words, remark in VOCABULARY:
        offered = {name: remark for name in names.split() if name in valid}
        for word in words.split():
            known.setdefault(_letters(word), {}).update(offered)
        for name in names.split():
            known.setdefault(_forms(name)[1], {})
    forms = _forms(typed)
    matches = [form for form in forms if form in known][:1] or [
        word for word in known if any(_one_slip(word, form) for form in forms)
    ]
    found = {name: remark for word in matches for name, remark in known[word].items()}
    # An upper limit is no stand-in for a lower one.
    return {n: remark for n, remark in found.items() if {n[:4], typed[:4]} != {"max_", "min_"}}


def _letters(word: str) -> str:
    return re.sub(r"[\W_]", "", word.lower())


def _forms(word: str) -> list[str]:
    """A name's letters: all, then without its unit, then also without its `max_` or `min_`."""
    bare = _UNIT.sub("", word)
    return [_letters(each) for each in (word, bare, _BOUND.sub("", bare))]


def _one_slip(word: str, typed: str) -> bool:
    """Whether one letter was added, lost, changed or swapped with the next."""
    if min(len(word), len(typed)) < 3 or abs(len(word) - len(typed)) > 1:
        return False
    while word and word[0] == typed[:1]:
        word, typed = word[1:], typed[1:]
    swapped = word[1::-1] + word[2:]
    return word[1:] in (typed, typed[1:]) or typed[1:] == word or typed == swapped
