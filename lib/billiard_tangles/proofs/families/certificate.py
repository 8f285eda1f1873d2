"""A proof of chaos for every member of a family in an interval."""

import json
from contextlib import suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from billiard_tangles.family import Family
from billiard_tangles.proofs.check.family import FamilyClaim
from billiard_tangles.proofs.checked import Checked, entropy_of
from billiard_tangles.proofs.linear_family import LinearFamily, linear_forms
from billiard_tangles.support.precision import decimal_digits

if TYPE_CHECKING:
    import pandas as pd


class FamilyCertificate(Checked):
    """For every parameter of a closed interval: a transverse homoclinic orbit, and entropy.

    It is made from the bytes of its file, and only if the checker accepts them, so every instance
    is a proof. Printing it gives the theorem. docs/family_proofs.md describes the format.
    """

    _claim: FamilyClaim

    @property
    def interval(self) -> tuple[str, str]:
        """The two ends, exactly."""
        return self._claim.interval

    @property
    def family(self) -> Family:
        """As it was written, if that gives the coefficients that were checked, and else by them."""
        claim = self._claim
        with suppress(ValueError, TypeError, RecursionError):
            written = Family(**json.loads((claim.source or {}).get("form", "")))
            if LinearFamily(claim.table, claim.perturbation) in linear_forms(written):
                return written
        return Family(table=claim.table, perturbation=claim.perturbation)

    @property
    def entropy_lower_bound(self) -> float:
        """Every member's topological entropy per bounce is at least this. It is rounded down."""
        return float(self._bound)

    @property
    def _bound(self) -> Decimal:
        return entropy_of(self._claim.mu)

    @property
    def frame(self) -> "pd.DataFrame":
        """For each piece: its ends as the nearest floats, its saddle's period, boxes and bound."""
        import pandas as pd

        rows = [
            (*map(float, piece.ends), shoe.period, len(shoe.boxes), float(entropy_of(shoe.mu)))
            for piece in self._claim.pieces
            for shoe in [piece.horseshoe]
        ]
        return pd.DataFrame(rows, columns=["low", "high", "period", "boxes", "entropy_lower_bound"])

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._data,)

    def __repr__(self) -> str:
        with decimal_digits():
            ends = " to ".join(self.interval)
            return f"<certificate of chaos from {ends}: entropy at least {self._bound}>"
