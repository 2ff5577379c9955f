"""The verdict on two fines: one answer, in one colour and one wording, wherever it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Self

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from contracts.game import Assumptions
from contracts.models.contract import Contract
from contracts.terms.wording import hours, share
from contracts.verdict.control import Control, present_control
from contracts.verdict.doubts import Doubt, doubts_about
from contracts.verdict.evidence import Evidence, Observed, months_observed, weigh
from contracts.verdict.forecast import Forecast, forecast


class Answer(StrEnum):
    """On which runs hiding a miss pays."""

    NONE = "none"
    SOME = "some"
    MOST = "most"
    ALL = "all"


_NAMES = {
    Answer.NONE: gettext_lazy("Hiding does not pay"),
    Answer.SOME: gettext_lazy("Hiding pays on some runs"),
    Answer.MOST: gettext_lazy("Hiding pays on most runs"),
    Answer.ALL: gettext_lazy("Hiding pays on every run"),
}


@dataclass(frozen=True)
class Verdict(Forecast):
    doubts: Sequence[Doubt]

    @property
    def answer(self) -> Answer:
        if self.play.honesty in (0, 1):
            return Answer.NONE if self.play.honesty else Answer.ALL
        return Answer.MOST if self.exposed > 0.5 else Answer.SOME

    @property
    def tone(self) -> str:
        if self.answer in (Answer.MOST, Answer.ALL):
            return "error"
        return "warning" if self.answer is Answer.SOME or self.doubts else "success"

    @property
    def name(self) -> StrOrPromise:
        if self.answer is Answer.NONE and self.doubts:
            return _("Hiding should not pay, but the forecast is in doubt")
        return _NAMES[self.answer]

    @property
    def meaning(self) -> str:
        if not self.control.share:
            return _("No run is watched, so a hidden miss is never caught.")
        if self.answer is Answer.NONE:
            text = _(
                "Your %(hours)s of control a day watch %(watched)s of the runs. "
                "Every line and hour has the %(needed)s that makes hiding a miss as costly as reporting it."
            )
        else:
            text = _(
                "Your %(hours)s of control a day watch %(watched)s of the runs. Hiding a miss is cheaper than "
                "reporting it on the lines and hours where under %(needed)s are watched, "
                "and those have %(exposed)s of the runs."
            )
        shares = {"watched": self.control.share, "needed": self.share_needed, "exposed": self.exposed}
        return text % {"hours": hours(self.control.hours), **{name: share(value) for name, value in shares.items()}}


@dataclass(frozen=True)
class Grounds:
    """All that a verdict rests on, read once, so that the parts of a page cannot come from different states."""

    contract: Contract
    control: Control
    months: Sequence[Observed]

    @classmethod
    def load(cls, contract: Contract | None = None) -> Self:
        contract = contract or Contract.load()
        return cls(contract, present_control(contract.assumptions()), months_observed(contract.currency))

    @cached_property
    def assumptions(self) -> Assumptions:
        return self.contract.assumptions()

    @cached_property
    def evidence(self) -> Evidence | None:
        return weigh(self.months, self.assumptions, self.control)

    @cached_property
    def verdict(self) -> Verdict:
        """On the contract's own fines."""
        return self.judge(float(self.contract.reported_fine), float(self.contract.hidden_fine))

    def judge(
        self,
        reported_fine: float,
        hidden_fine: float,
        assumptions: Assumptions | None = None,
        control: Control | None = None,
    ) -> Verdict:
        """With the contract's figures and the present control, unless others are given."""
        own = forecast(assumptions or self.assumptions, reported_fine, hidden_fine, control or self.control)
        is_usual = own.assumptions == self.assumptions
        evidence = self.evidence if is_usual else weigh(self.months, own.assumptions, self.control)
        return Verdict(own.assumptions, own.play, own.control, doubts_about(own, self.contract, evidence))

    def with_enough_control(self, verdict: Verdict) -> Verdict:
        """On the same fines, once every line and hour is watched as often as they need."""
        control = verdict.control.raised_to(verdict.share_needed, verdict.assumptions)
        return self.judge(verdict.play.reported_fine, verdict.play.hidden_fine, verdict.assumptions, control)
