"""When a significant departure from a model counts."""

from dataclasses import dataclass

from crossprom_scoring.psychometrics.cfa.fit import FitIndices
from crossprom_scoring.psychometrics.rasch.andersen import Andersen


@dataclass(frozen=True)
class Criterion:
    """A departure counts if its test is significant and its size passes these bounds."""

    name: str
    dif_size: float
    """The gap between groups in an item's expected answer, as a share of the item's range."""
    dependence: float
    """The absolute partial gamma of two items."""
    rasch_rmsea: float
    cfi: float
    srmr: float
    """A factor model misfits with a CFI below ``cfi`` or an SRMR above this."""

    def misfit_matters(self, test: FitIndices | Andersen) -> bool:
        if isinstance(test, Andersen):
            return test.misfit > self.rasch_rmsea
        return test.cfi < self.cfi or test.srmr > self.srmr


TESTS = Criterion("tests", dif_size=0, dependence=0, rasch_rmsea=0, cfi=1, srmr=0)
"""Significance alone decides, as in Krogsgaard's analysis."""

EFFECT_SIZE = Criterion(
    "effect-size", dif_size=0.05, dependence=0.2, rasch_rmsea=0.08, cfi=0.95, srmr=0.08
)
"""For samples so large that the tests reject every model."""

CRITERIA = {criterion.name: criterion for criterion in (TESTS, EFFECT_SIZE)}
