/** The names in a wall's formulas that stand for numbers. */

import type { Name } from "../server/protocol";
import type { Constant, Wall } from "./scene";

export const USUAL_CONSTANT: Constant = { value: "0.05", low: "0", high: "0.25" };
/** Stands for the one constant of an address of version 1, which need not name it. */
export const UNNAMED = "";

/** A name that goes while a formula is retyped comes back with its numbers. */
const remembered = new Map<string, Constant>();

/** The wall with just those constants. A new word gets no value, since it is likely a slip. */
export function withNames(wall: Wall, names: Name[]): Wall {
  const held = new Map(Object.entries(wall.constants));
  for (const [name, constant] of held) remembered.set(name, constant);
  const constantOf = ({ name, isSymbol }: Name) =>
    held.get(name) ??
    held.get(UNNAMED) ??
    remembered.get(name) ?? { ...USUAL_CONSTANT, ...(isSymbol ? {} : { value: "" }) };
  const constants = Object.fromEntries(names.map((each) => [each.name, constantOf(each)]));
  return { ...wall, constants };
}

/** The name of the constant that has the slider. */
export function sliderOf({ constants, slider }: Wall): string | undefined {
  const names = Object.keys(constants);
  return names.find((name) => name === slider) ?? names[0];
}

export function namesWithoutValue({ constants }: Wall): string[] {
  return Object.entries(constants).flatMap(([name, { value }]) => (value.trim() ? [] : name));
}
