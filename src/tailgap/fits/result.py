"""The result of a fit: its estimates, and the forms in which it gives them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from tailgap.base.document import Described, Document
from tailgap.base.estimate import Notice
from tailgap.fits import answers
from tailgap.fits.cautions import warnings
from tailgap.fits.fitted import Fitted
from tailgap.fits.questions import DEFAULT_QUANTILES, USUAL, Questions
from tailgap.fits.record import fit_record, fit_row
from tailgap.fits.story import short_story


class Fit(Fitted, Described):
    """What `tailgap.fit` found. Risk figures are for the complete population."""

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        """What to know before relying on the fit, or on the figures that it prints."""
        return warnings(self, USUAL, answers.answer(self, USUAL))

    def to_dict(
        self, quantiles: Sequence[float] = DEFAULT_QUANTILES, **questions: Any
    ) -> dict[str, Any]:
        """What `tailgap fit --json` prints.

        Args:
            questions: `years`, `layers` and the other questions of `tailgap.report`.

        Example:
            >>> fit = tg.fit(tg.example("claims"))
            >>> (level,) = fit.to_dict(years=[100])["return_levels"]
            >>> level["value"] == fit.return_level(100).value
            True
        """
        return fit_record(self, Questions.of(quantiles=quantiles, **questions))

    def to_row(
        self, quantiles: Sequence[float] = DEFAULT_QUANTILES, **questions: Any
    ) -> dict[str, Any]:
        """A flat dict, for a data frame. It takes the arguments of `to_dict`.

        Example:
            >>> fit = tg.fit(tg.simulate("pareto", 1000, missing=20, seed=1))
            >>> fit.to_row([0.995])["quantile_0.995"] == fit.quantile(0.995).value
            True
        """
        return fit_row(self, Questions.of(quantiles=quantiles, **questions))

    def _document(self, questions: Questions = USUAL) -> Document:
        return short_story(self, questions)
