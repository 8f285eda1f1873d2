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
  const [columns, rows] = [
    Math.round(size.width * devicePixelRatio),
    Math.round(size.height * devicePixelRatio),
  ];
  if (canvas.width !== columns || canvas.height !== rows)
    [canvas.width, canvas.height] = [columns, rows];
  // The picture fills the canvas exactly, though the element may have a fraction of a pixel more.
  const [width, height] = [columns / devicePixelRatio, rows / devicePixelRatio];
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  const { left, right, bottom, top } = edges;
  const x = (across: number) => ((across - left) / (right - left)) * width;
  const y = (r: number) => ((top - r) / (top - bottom)) * height;
  return { pen, edges, width, height, x, y };
}
