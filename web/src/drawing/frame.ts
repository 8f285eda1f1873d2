/** A canvas that shows a window of phase space. */

import type { Edges } from "../server/protocol";

export type Size = { width: number; height: number };
/** `x` and `y` take phase space to the pixels of the page. */
export type Frame = Size & {
  pen: CanvasRenderingContext2D;
  edges: Edges;
  x: (across: number) => number;
  y: (r: number) => number;
};

/** Clear the canvas, and give it the screen's resolution. */
export function blankFrame(canvas: HTMLCanvasElement, edges: Edges, size: Size): Frame {
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  const [width, height] = [
    Math.round(size.width * devicePixelRatio),
    Math.round(size.height * devicePixelRatio),
  ];
  if (canvas.width !== width || canvas.height !== height)
    [canvas.width, canvas.height] = [width, height];
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, size.width + 1, size.height + 1);
  const { left, right, bottom, top } = edges;
  const x = (across: number) => ((across - left) / (right - left)) * size.width;
  const y = (r: number) => ((top - r) / (top - bottom)) * size.height;
  return { pen, edges, ...size, x, y };
}
