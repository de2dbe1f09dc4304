"""The types of trait, each with its null model. The config, the fit and the report take their lists from here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TraitType:
    model: str  # as in "logistic regression"
    module: str  # it has `fit(trait, covariates, offset)`, and holds or imports the model's class


TRAIT_TYPES = {
    "binary": TraitType("logistic", "diggof.model.glm"),
    "continuous": TraitType("linear", "diggof.model.glm"),
    "count": TraitType("Poisson", "diggof.model.glm"),
    "survival": TraitType("Cox", "diggof.model.cox_fit"),
}
