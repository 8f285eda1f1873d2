/** The colours of the library's figures, which stay distinct under the common colour blindnesses. */

import { rgb } from "d3-color";
import { interpolateMagma, interpolateViridis } from "d3-scale-chromatic";
import type { Stability } from "../server/protocol";
import type { Colouring } from "../state/scene";

// One for each orbit that a page may have. None is a saddle's black, or a manifold's red or blue.
// biome-ignore format: a table
const ORBITS = [
  "#b5179e", "#00795c", "#b86e00", "#5b2a86", "#0099b8", "#6b7a00",
  "#7a3b1e", "#f0609e", "#4d5d6c", "#2fb344", "#9a7bff", "#ff8c1a",
];
export const orbitColour = (colour = 0) => ORBITS[colour % ORBITS.length] ?? "black";

export const MANIFOLDS = { unstable: "#d7261e", stable: "#1546b8" };
export const LOBES = ["#e69f00", "#009e73"];
export type Marker = { fill: string; shape: "dot" | "square" | "triangle" | "diamond" };
export const CROSSING: Marker = { fill: "white", shape: "diamond" };
export const STABILITY: Record<Stability, Marker> = {
  hyperbolic: { fill: "black", shape: "dot" },
  elliptic: { fill: "white", shape: "dot" },
  parabolic: { fill: "#e69f00", shape: "square" },
  undecided: { fill: "#cc79a7", shape: "triangle" },
};

/** Each verdict has a colour, but for the one that `ramp` colours by its value. */
export type Palette = {
  flat: Partial<Record<"regular" | "chaotic" | "undecided", string>>;
  ramp?: (share: number) => string;
};

export const PALETTES: Record<Colouring, Palette> = {
  verdict: { flat: { regular: "#8fc1e3", chaotic: "#d55e00", undecided: "black" } },
  frequency: { flat: { chaotic: "#e2e2e2", undecided: "black" }, ramp: interpolateViridis },
  exponent: {
    flat: { regular: "white", undecided: "#9bd0f0" },
    // The palest end of the map would pass for white.
    ramp: (share) => interpolateMagma(0.92 * (1 - share)),
  },
};

/** As one entry of a Uint32Array over an image's bytes. */
export function pixelOf(colour: string): number {
  const { r, g, b } = rgb(colour);
  return new Uint32Array(Uint8Array.of(r, g, b, 255).buffer)[0] ?? 0;
}
