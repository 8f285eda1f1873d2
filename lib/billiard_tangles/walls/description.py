"""The forms of wall that are formulas. The library, the config and the server follow this list."""

# By its keys, each form's module, which is named and not imported because the parser loads slowly.
# A module has the vocabulary of each of its `KEYS`, and makes a `curve` of their formulas.
FORMULA_FORMS = {
    ("polar",): "billiard_tangles.walls.formulas.polar",
    ("support",): "billiard_tangles.walls.formulas.support",
    ("x", "y"): "billiard_tangles.walls.formulas.parametric",
    ("conformal",): "billiard_tangles.walls.formulas.conformal",
    ("implicit",): "billiard_tangles.walls.formulas.implicit",
}
FORMULA_KEYS = tuple(key for keys in FORMULA_FORMS for key in keys)
