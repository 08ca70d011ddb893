"""Messages name an option as `cap=5 (--cap)`. In the app, that becomes a link to its control."""

from __future__ import annotations

import re
from collections.abc import Mapping
from html import unescape
from typing import Any, NamedTuple

from tailgap.app import controls
from tailgap.base.keywords import flag_of
from tailgap.base.markup import Html, join, tag
from tailgap.estimators.registry import K_RULE, METHODS, OPTIONS
from tailgap.fits.questions import QUESTIONS
from tailgap.io.keywords import COLUMNS, READING


class Control(NamedTuple):
    name: str
    """As in its attribute `data-control`."""
    label: str
    choices: Mapping[Any, str] = {}


def _controls() -> dict[str, Control]:
    rows = (*READING.values(), *OPTIONS.values(), K_RULE)
    found = {row.name: Control(row.name, row.label, row.choices) for row in rows if row.label}
    found |= {name: Control(controls.menu_of(name), role.label) for name, role in COLUMNS.items()}
    for name in ("counts", "edges"):
        found[name] = found[name]._replace(name=controls.ROWS)
    found |= {name: Control(name, label) for name, label in controls.LABELS.items()}
    found["method"] = found["method"]._replace(choices={name: name for name in METHODS})
    for name, row in QUESTIONS.items():
        found[name] = Control(controls.QUESTION_FIELDS[name][0].name, row.label)
    return found


CONTROLS = _controls()
_KEYWORDS = {name: name for name in CONTROLS} | {"fit_by": "by"}
_FLAGS = {QUESTIONS[name].flag if name in QUESTIONS else flag_of(name): name for name in CONTROLS}
_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]?\d+)?\b(?!-)|inf\b"
_VALUE = rf"'[^']*'|{_NUMBER}"
_WORDS = {word for one in CONTROLS.values() for word in one.choices if str(word).isalpha()}
_WORDS |= {"comma", "point", "space"}
_MENTION = re.compile(
    r"(?<![\w-])(?:'[^']*'(?!\w)"  # the user's own text, which is passed over
    r"|(?:(?P<verb>[Gg]ive|[Uu]se|[Tt]ry) )?"
    rf"(?:(?P<keyword>{'|'.join(_KEYWORDS)})"
    rf"(?:=(?P<values>(?:{_VALUE})(?:(?:,| or) (?:{_VALUE}))*)?|(?= \((?P<own>--[a-z-]+)))"
    r"(?: \(--[a-z-]+(?: (?P<example>[^()]*)|,[^()]*)?\))?"
    rf"|(?P<flag>{'|'.join(_FLAGS)})(?![\w-])"
    rf"(?: (?P<word>{_NUMBER}|\w+=\w+|(?:{'|'.join(sorted(_WORDS))})\b))?))"
)
_MARKUP = re.compile(r"(<th\b.*?</th>|<[^>]*>)", re.DOTALL)
"""A row's heading may be the name of a group."""


def linked(markup: Html) -> Html:
    pieces = _MARKUP.split(markup)
    pieces[::2] = [_MENTION.sub(_reworded, text) for text in pieces[::2]]
    return Html("".join(pieces))


def _reworded(mention: re.Match[str]) -> str:
    name = _KEYWORDS.get(mention["keyword"]) or _FLAGS.get(mention["flag"])
    if name is None:
        return mention[0]
    if mention["own"] and _FLAGS.get(mention["own"]) != name:  # a plain word, and then a flag
        words, _, flags = mention[0].partition(" (")
        return f"{words} ({_MENTION.sub(_reworded, flags)}"
    values = [value.strip("'") for value in re.findall(_VALUE, mention["values"] or "")]
    values = values or list(filter(None, [mention["example"] or mention["word"]]))
    link, setting = _setting(name, [unescape(value) for value in values])
    verb = mention["verb"]
    if not setting:
        return join(verb and f"{verb} ", link)
    if verb:
        return join("Set " if verb.istitle() else "set ", link, " to ", setting)
    return join(link, " set to ", setting)


def _setting(name: str, values: list[str]) -> tuple[Html, str]:
    """The way to the control, and the values as it shows them."""
    control = CONTROLS[name]
    if box := controls.FOR_ALL.get(name):
        if not values:
            return join(_link(Control(box.name, box.label)), " or ", _link(control)), ""
        control = Control(box.name, box.label)
    if name == "censored" and values:
        control = Control(controls.CENSORED_WORD.name, controls.CENSORED_WORD.label)
        values = [value.rpartition("=")[-1] for value in values]
    return _link(control), " or ".join(control.choices.get(value, value) for value in values)


def _link(control: Control) -> Html:
    return tag("button", f"“{control.label}”", type="button", class_="link", data_goto=control.name)
