"""A fit in a notebook."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np

import tailgap as tg
from tailgap.base.formatting import number
from tailgap.samples.sample import Source

VALUES = np.sort(np.random.default_rng(3).random(150) ** -0.5)[:-20]


def parsed(fit):
    page = fit._repr_html_()
    return ElementTree.fromstring(page[: page.index("<style>")] + page.partition("</style>")[2])


def test_it_shows_the_verdict_the_figures_and_the_warnings():
    fit = tg.fit(VALUES, "spacings")
    root = parsed(fit)
    verdict = root.find(".//p[@class='tg-verdict']").text
    assert verdict in " ".join(str(fit).split())
    rows = {row[0].text: ["".join(cell.itertext()) for cell in row[1:]] for row in root.iter("tr")}
    found = fit.quantile(0.999)
    assert rows["99.9% quantile"] == [
        number(found.value),
        f"{number(found.low)} to {number(found.high)}",
        number(fit.naive.quantile(0.999).value),
    ]
    assert [item.text.strip() for item in root.iter("li")] == [w.message for w in fit.warnings]


def test_a_columns_name_stays_text():
    name = "<img src=x onerror=alert(1)> $a$ & b"
    root = parsed(tg.fit(replace(tg.read(VALUES), source=Source(column=name))))
    assert root[0].text.startswith(name)
    assert "mathjax_ignore" in root.get("class")
