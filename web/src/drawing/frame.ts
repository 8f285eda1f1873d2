/** A canvas that shows a window of phase space. */

import { type ScaleLinear, scaleLinear } from "d3-scale";
import type { Edges } from "../server/protocol";

export type Size = { width: number; height: number };
export type Scales = { x: ScaleLinear<number, number>; y: ScaleLinear<number, number> };
export type Frame = Size & Scales & { pen: CanvasRenderingContext2D };

/** From phase space to the pixels of a picture of that size. */
export function scalesOf({ left, right, bottom, top }: Edges, { width, height }: Size): Scales {
  return { x: scaleLinear([left, right], [0, width]), y: scaleLinear([bottom, top], [height, 0]) };
}

/** Clear the canvas, and give it the screen's resolution. */
export function blankFrame(canvas: HTMLCanvasElement, edges: Edges, size: Size): Frame {
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  const [width = 0, height = 0] = [size.width, size.height].map((n) =>
    Math.round(n * devicePixelRatio),
  );
  if (canvas.width !== width || canvas.height !== height)
    [canvas.width, canvas.height] = [width, height];
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, size.width, size.height);
  return { pen, ...size, ...scalesOf(edges, size) };
}
