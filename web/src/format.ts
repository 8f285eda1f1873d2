/** Numbers and messages as a reader sees them. */

const withMinus = (text: string) => text.replace(/^-/, "−");

export const count = (n: number) => n.toLocaleString("en");

export function fixed(x: number, places: number): string {
  const text = x.toFixed(Math.min(Math.max(places, 0), 16));
  return withMinus(Number(text) === 0 ? text.replace("-", "") : text);
}

export function significant(x: number, digits: number): string {
  const isPlain = x === 0 || (Math.abs(x) >= 1e-3 && Math.abs(x) < 10 ** digits);
  return withMinus(isPlain ? x.toPrecision(digits) : x.toExponential(digits - 1));
}

/** The decimal places that tell apart numbers which are `step` apart. */
export const placesFor = (step: number) => Math.max(0, -Math.floor(Math.log10(step) + 1e-9));

/** Such as "0.3980 ± 0.0019": both to the second digit of the error, as in the library's figures. */
export function withError(value: number, error: number): string {
  const places = placesFor(error) + 1;
  return `${fixed(value, places)} ± ${fixed(error, places)}`;
}

/** To that many digits, and with its error if that reaches them. */
export function withAnyError(value: number, error: number, digits: number): string {
  const matters = error > Math.abs(value) * 10 ** -digits;
  return `${significant(value, digits)}${matters ? ` ± ${significant(error, 1)}` : ""}`;
}

/** The library's messages start in lower case and have no full stop. */
export function sentence(text: string): string {
  const opened = text.replace(/^[a-z]+(?=[ ,])/, (word) => word[0]?.toUpperCase() + word.slice(1));
  return /[.?!]$/.test(opened) ? opened : `${opened}.`;
}
