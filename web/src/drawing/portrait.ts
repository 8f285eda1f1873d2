/** Paints the layers of a portrait. */

import { range } from "d3-array";
import { Verdict } from "../server/protocol";
import { ABSENT, type Layer } from "../state/layer";
import type { Colouring } from "../state/scene";
import { clamp } from "../state/window";
import { PALETTES, pixelOf } from "./colours";
import type { Frame } from "./frame";

const SHADES = 256;

const images = new WeakMap<Layer, { key: string; canvas: HTMLCanvasElement }>();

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

function imageOf(layer: Layer, colouring: Colouring, scale: [number, number]): HTMLCanvasElement {
  const key = `${layer.revision} ${colouring} ${scale}`;
  const known = images.get(layer);
  if (known?.key === key) return known.canvas;
  const canvas = known?.canvas ?? document.createElement("canvas");
  [canvas.width, canvas.height] = [layer.columns, layer.rows];
  canvas.getContext("2d")?.putImageData(coloured(layer, colouring, scale), 0, 0);
  images.set(layer, { key, canvas });
  return canvas;
}

function coloured(layer: Layer, colouring: Colouring, [low, high]: [number, number]): ImageData {
  const { flat, ramp } = PALETTES[colouring];
  const shades = range(SHADES).map((k) => (ramp ? pixelOf(ramp(k / (SHADES - 1))) : 0));
  const byVerdict: (number | undefined)[] = [];
  for (const [name, code] of Object.entries(Verdict)) {
    // An orbit that has not stretched yet passes for regular until it is settled.
    const colour = flat[name === "pending" ? "regular" : (name as keyof typeof flat)];
    byVerdict[code] = colour === undefined ? undefined : pixelOf(colour);
  }
  byVerdict[ABSENT] = 0;

  const { columns, rows, verdict } = layer;
  const values = colouring === "exponent" ? layer.exponent : layer.frequency;
  const image = new ImageData(columns, rows);
  const pixels = new Uint32Array(image.data.buffer);
  for (let cell = 0; cell < verdict.length; cell++) {
    const row = Math.floor(cell / columns);
    const shade = Math.floor((((values[cell] ?? 0) - low) / (high - low)) * SHADES);
    pixels[cell + (rows - 1 - 2 * row) * columns] =
      byVerdict[verdict[cell] ?? ABSENT] ?? shades[clamp(shade, 0, SHADES - 1)] ?? 0;
  }
  return image;
}
