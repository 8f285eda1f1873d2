/** The ways of writing a wall. docs/walls.md describes them. */

import type { Wall } from "../../state/scene";

export type Form = {
  name: string;
  /** Each key, and what stands before its field. */
  fields: Record<string, string>;
  /** Those that most walls do without. */
  rare: Record<string, string>;
  example: Wall["texts"];
  /** What its formulas vary with, if that is not an angle. */
  variable?: string;
};

const TOLERANCE = { tolerance: "tolerance" };

const COEFFICIENTS: Form = {
  name: "Fourier coefficients",
  fields: { x_cos: "x: cos", y_sin: "y: sin" },
  rare: { x_sin: "x: sin", y_cos: "y: cos", centre: "centre" },
  example: { x_cos: "1.1, 0.03", y_sin: "1, 0.03" },
};

export const POINTS: Form = {
  name: "File of points",
  fields: { columns: "columns" },
  rare: { noise: "noise", ...TOLERANCE },
  example: {},
};

export const FORMS: Form[] = [
  COEFFICIENTS,
  {
    name: "Polar",
    fields: { polar: "R(φ) =" },
    rare: TOLERANCE,
    example: { polar: "1 + ε cos 2φ" },
  },
  {
    name: "Support function",
    fields: { support: "h(φ) =" },
    rare: TOLERANCE,
    example: { support: "1 + ε/2 cos 3φ" },
  },
  {
    name: "Parametric",
    fields: { x: "x(t) =", y: "y(t) =" },
    rare: TOLERANCE,
    example: { x: "1.2 cos t", y: "sin t + ε sin(t)^3" },
  },
  {
    name: "Conformal map",
    fields: { conformal: "w(z) =" },
    rare: TOLERANCE,
    example: { conformal: "z + λ z^2" },
    variable: "z",
  },
  {
    name: "Equation",
    fields: { implicit: "equation" },
    rare: TOLERANCE,
    example: { implicit: "x^2 + y^2 + ε x^4 = 1" },
    variable: "x or y",
  },
  POINTS,
];

/** Such as "Table A", or "R(φ) = 1 + ε cos 2φ, with ε = 0.1". */
export function nameOf(wall: Wall): string {
  const formulas = Object.entries(formOf(wall).fields).map(
    ([key, label]) => `${label} ${wall.texts[key] ?? ""}`,
  );
  const name = wall.preset?.replace(/^.*?: /, "") ?? wall.points?.name ?? formulas.join("; ");
  const values = Object.entries(wall.constants).map(([name, { value }]) => `${name} = ${value}`);
  return values.length > 0 ? `${name}, with ${values.join(", ")}` : name;
}

/** A wall with no field of any other form is one of points, though it may still lack its file. */
export function formOf({ texts, points }: Wall): Form {
  const has = (fields: Form["fields"]) => Object.keys(fields).some((key) => key in texts);
  if (points) return POINTS;
  return (
    FORMS.find(({ fields }) => has(fields)) ?? (has(COEFFICIENTS.rare) ? COEFFICIENTS : POINTS)
  );
}
