"""One result of a paper beside our own, and the rules that give it a status."""

from dataclasses import dataclass, field
from typing import Literal

Status = Literal["match", "erratum", "mismatch"]


@dataclass(frozen=True)
class Finding:
    """A result, as published and as computed.

    Attributes:
        source: The paper.
        quantity: What the figure is, with its unit.
        published: The paper's figure or words. None if it only draws the result or sets it as
            an exercise.
        computed: Our figure, unrounded.
        status: "match"; "erratum" if the paper slipped and we agree with the correction;
            or "mismatch".
        check: The figure worked out apart from this package, where the paper's cannot serve.
        reason: The cause of an erratum, or the convention behind a match.
    """

    source: str
    quantity: str
    published: float | str | None
    computed: float
    status: Status
    check: float | None = None
    reason: str = ""


@dataclass
class Paper:
    """Gathers one paper's findings. A figure given as text must hold to its last digit."""

    source: str
    findings: list[Finding] = field(default_factory=list)

    def prints(
        self, quantity: str, figure: str, computed: float, reason: str = "", within: float = 0
    ) -> None:
        """Record a figure that the paper prints."""
        self._add(quantity, _number(figure), computed, _agrees(computed, figure, within), reason)

    def derives(self, quantity: str, formula_value: float, computed: float) -> None:
        """Record a formula of the paper's, evaluated, beside a numerical solution."""
        agrees = abs(computed - formula_value) <= 1e-6 * abs(formula_value)
        self._add(quantity, formula_value, computed, agrees, "")

    def claims(
        self, quantity: str, words: str, computed: float, holds: bool, reason: str = ""
    ) -> None:
        """Record what the paper says in words, and whether our figure bears it out."""
        self._add(quantity, words, computed, holds, reason)

    def implies(self, quantity: str, check: str, computed: float, within: float = 0) -> None:
        """Record a figure that follows from the paper's model but is not printed."""
        self._add(quantity, None, computed, _agrees(computed, check, within), "", _number(check))

    def slips(
        self, quantity: str, published: float | str, check: str, computed: float, reason: str
    ) -> None:
        """Record an erratum. It is a mismatch unless we reach the corrected figure."""
        status: Status = "erratum" if _agrees(computed, check, 0) else "mismatch"
        finding = (quantity, published, float(computed), status, _number(check), reason)
        self.findings.append(Finding(self.source, *finding))

    def _add(
        self,
        quantity: str,
        published: float | str | None,
        computed: float,
        agrees: bool,
        reason: str,
        check: float | None = None,
    ) -> None:
        status: Status = "match" if agrees else "mismatch"
        finding = (quantity, published, float(computed), status, check, reason)
        self.findings.append(Finding(self.source, *finding))


def _number(figure: str) -> float:
    return float(figure.replace(",", ""))


def _agrees(computed: float, figure: str, within: float) -> bool:
    half_digit = 0.5 * 10.0 ** -len(figure.partition(".")[2])
    return bool(abs(computed - _number(figure)) <= max(within, half_digit))
