/** Numbers and messages as a reader sees them, and as a user types them. */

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

/** The decimal places of a number that its error leaves standing, but no more than `most`. */
export const placesWithin = (error: number, most: number) =>
  Math.min(Math.floor(-Math.log10(2 * error)), most);

/** Such as "0.3980 ± 0.0019": both to the second digit of the error, as in the library's figures. */
export function withError(value: number, error: number): string {
  const places = error > 0 ? placesFor(error) + 1 : 0;
  return `${fixed(value, places)} ± ${fixed(error, places)}`;
}

/** To that many digits, or else to the first digit of its error, which is then given too. */
export function withAnyError(value: number, error: number, digits: number): string {
  if (!(error > Math.abs(value) * 10 ** -digits)) return value ? significant(value, digits) : "0";
  const power = (x: number) => Math.floor(Math.log10(Math.abs(x)));
  const settled = Math.min(Math.max(power(value) - power(error) + 1, 1), digits);
  return `${value ? significant(value, settled) : 0} ± ${significant(error, 1)}`;
}

/** The library's messages start in lower case and have no full stop. */
export function sentence(text: string): string {
  const opened = text.replace(/^[a-z]+(?=[ ,])/, (word) => word[0]?.toUpperCase() + word.slice(1));
  return /[.?!]$/.test(opened) ? opened : `${opened}.`;
}

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** The number of a decimal or a fraction, or else NaN. */
export function numberOf(text: string): number {
  const parts = text.replace(/[−–]/g, "-").split("/", 3);
  const [above = 0, below = 1] = parts.map((p) =>
    DECIMAL.test(p.trim()) ? Number(p) : Number.NaN,
  );
  return parts.length < 3 && Number.isFinite(above / below) ? above / below : Number.NaN;
}

/** Why a text is no number, if it is none. */
export function numberFault(text: string): string {
  if (!Number.isNaN(numberOf(text))) return "";
  if (/\d,\d/.test(text)) return "Write decimals with a point, as in 0.1, and with no commas.";
  return "Write a number, such as 0.25, 1/4 or 1e-9.";
}
