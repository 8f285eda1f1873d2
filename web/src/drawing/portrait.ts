/** Paints the layers of a portrait. */

import { range } from "d3-array";
import { Verdict } from "../server/protocol";
import { ABSENT, type Layer } from "../state/layer";
import type { Colouring } from "../state/scene";
import { clamp } from "../state/window";
import { PALETTES, type Palette, pixelOf } from "./colours";
import type { Frame } from "./frame";

// An odd count gives the middle of the scale a shade of its own, so a flat picture has one colour.
const SHADES = 255;
const PIXELS = {
  verdict: pixelsOf(PALETTES.verdict),
  frequency: pixelsOf(PALETTES.frequency),
  exponent: pixelsOf(PALETTES.exponent),
};

const images = new WeakMap<Layer, { key: string; canvas: HTMLCanvasElement; bands: number }>();

export function drawPortrait(
  { pen, x, y, width, height }: Frame,
  layers: Layer[],
  colouring: Colouring,
  scale: [number, number],
): void {
  pen.imageSmoothingEnabled = false;
  for (const layer of layers) {
    const { left, right, bottom, top } = layer.edges;
    const [x0, x1, y0, y1] = [x(left), x(right), y(top), y(bottom)];
    // A canvas computes in single precision, so it gets only the part that is in view.
    const [from, to] = [clamp(x0, 0, width), clamp(x1, 0, width)];
    const [above, below] = [clamp(y0, 0, height), clamp(y1, 0, height)];
    if (from === to || above === below) continue;
    const [across, down] = [layer.columns / (x1 - x0), layer.rows / (y1 - y0)];
    pen.drawImage(
      imageOf(layer, colouring, scale),
      (from - x0) * across,
      (above - y0) * down,
      (to - from) * across,
      (below - above) * down,
      from,
      above,
      to - from,
      below - above,
    );
  }
}

/** Only the bands that are new are coloured, unless the colours have changed. */
function imageOf(layer: Layer, colouring: Colouring, scale: [number, number]): HTMLCanvasElement {
  const { columns, rows, bands } = layer;
  const key = `${colouring} ${scale}`;
  const known = images.get(layer);
  const canvas =
    known?.canvas ??
    Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  const outdated: Layer["bands"] = known?.key === key ? bands.slice(known.bands) : [[0, rows]];
  for (const [row, count] of outdated) {
    const image = coloured(layer, row, count, colouring, scale);
    canvas.getContext("2d")?.putImageData(image, 0, rows - row - count);
  }
  images.set(layer, { key, canvas, bands: bands.length });
  return canvas;
}

/** That many rows from `first`, with the last at the top. */
function coloured(
  layer: Layer,
  first: number,
  count: number,
  colouring: Colouring,
  [low, high]: [number, number],
): ImageData {
  const { byVerdict, shades } = PIXELS[colouring];
  const { columns, verdict } = layer;
  const values = colouring === "exponent" ? layer.exponent : layer.frequency;
  const image = new ImageData(columns, count);
  const pixels = new Uint32Array(image.data.buffer);
  for (let row = first + count - 1, pixel = 0; row >= first; row--) {
    for (let cell = row * columns; cell < (row + 1) * columns; cell++) {
      const shade = Math.floor((((values[cell] ?? 0) - low) / (high - low)) * SHADES);
      pixels[pixel++] =
        byVerdict[verdict[cell] ?? ABSENT] ?? shades[clamp(shade, 0, SHADES - 1)] ?? 0;
    }
  }
  return image;
}

function pixelsOf({ flat, ramp }: Palette) {
  const byVerdict: (number | undefined)[] = [];
  for (const [name, code] of Object.entries(Verdict)) {
    // An orbit that has not stretched yet passes for regular until it is settled.
    const colour = flat[name === "pending" ? "regular" : (name as keyof typeof flat)];
    byVerdict[code] = colour === undefined ? undefined : pixelOf(colour);
  }
  byVerdict[ABSENT] = 0;
  return {
    byVerdict,
    shades: range(SHADES).map((k) => (ramp ? pixelOf(ramp(k / (SHADES - 1))) : 0)),
  };
}
