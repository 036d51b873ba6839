"""Any text as LaTeX that pdflatex sets with no package, and how wide it then is."""

import re
import unicodedata

_PLAIN = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    # After a row's end, these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "°": r"$^\circ$",
    "±": r"$\pm$",
    "µ": r"$\mu$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{MINUS SIGN}": "$-$",
    "\N{EN DASH}": "{--}",
    "\N{EM DASH}": "{---}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
}
_COMBINING_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING_MARKS, "`'^~=u.\"rHvc", strict=True))
_GREEK_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_LONGEST_WORD = 16
_MOST_CODE_POINTS = 12  # in one text; a long name spelled out so would fill the page

# Upper bounds in points, for Computer Modern at 8 pt. Times and its kin are narrower.
_WIDTHS = {
    **dict.fromkeys("abcdeghknopqsuvxyz", 4.75),
    **dict.fromkeys("ABCDEFGHIJKLNOPQRSTUVXYZw+-=<>", 6.7),
    **dict.fromkeys("0123456789/", 4.26),
    **dict.fromkeys("frt() ", 3.35),
    **dict.fromkeys("ijl.,:;", 2.6),
}
_WIDEST = 8.8


def escaped(text: str) -> str:
    """The text, in ASCII. A character that LaTeX's own fonts lack is shown by its code point."""
    return "".join(_commands(text))


def paragraph(text: str) -> str:
    """As `escaped`, for running text: minus signs are true, and a long word may break anywhere."""

    def word(letters: str) -> str:
        if re.fullmatch(r"-?[\d.]+(e-\d+)?;?", letters):
            return letters.replace("-", "$-$")
        long = len(letters) > _LONGEST_WORD
        return (r"\hspace{0pt}" if long else "").join(_commands(letters))

    return " ".join(map(word, _shown(text).split(" ")))


def width(text: str) -> float:
    """No less than the text's width at 8 pt, in points."""
    return sum(_WIDTHS.get(character, _WIDEST) for character in _shown(text))


def wrapped(text: str, room: float) -> list[str]:
    """The text in lines of at most `room` points, broken between words where that can be done."""
    lines = [""]
    for word in _shown(text).split():
        if lines[-1] and width(f"{lines[-1]} {word}") > room:
            lines.append("")
        for character in " " * bool(lines[-1]) + word:
            if width(lines[-1] + character) > room:
                lines.append("")
            lines[-1] += character
    return lines


def _shown(text: str) -> str:
    shown, spelled = "", 0
    for each in unicodedata.normalize("NFC", text):
        if _command(each):
            shown += each
        else:
            spelled += 1
            shown += f"[U+{ord(each):04X}]" if spelled <= _MOST_CODE_POINTS else "?"
    return shown


def _commands(text: str) -> list[str]:
    shown = _shown(text)
    # Two hyphens would make a dash.
    return [
        "-{}" if shown[place : place + 2] == "--" else _command(character)
        for place, character in enumerate(shown)
    ]


def _command(character: str) -> str:
    """Empty if there is none."""
    if character in _PLAIN or " " <= character <= "~":
        return _PLAIN.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek and "\u0391" <= character <= "\u03c9":
        name = greek[2].lower().replace("lamda", "lambda")
        if greek[1] == "SMALL":
            return "o" if name == "omicron" else rf"$\{name}$"
        return rf"$\{name.title()}$" if name.title() in _GREEK_CAPITALS.split() else ""
    return ""
