/** Dots, markers and curves in phase space. */

import { extent } from "d3-array";
import type { Places } from "../server/protocol";
import type { Marker } from "./colours";
import type { Frame } from "./frame";

// θ is periodic, so the neighbouring turns complete whatever crosses the seam.
const TURNS = [-1, 0, 1];
const MARGIN = 10;
// biome-ignore format: a shape to a line
const CORNERS = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  triangle: [[0, -1.3], [1.2, 1], [-1.2, 1]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
} as const;

function forEachInView(frame: Frame, { across, r }: Places, draw: (x: number, y: number) => void) {
  const isNear = (pixel: number, size: number) => pixel > -MARGIN && pixel < size + MARGIN;
  for (let k = 0; k < across.length; k++) {
    const y = frame.y(r[k] ?? 0);
    if (!isNear(y, frame.height)) continue;
    for (const turn of TURNS) {
      const x = frame.x((across[k] ?? 0) + turn);
      if (isNear(x, frame.width)) draw(x, y);
    }
  }
}

/** Each fills whole pixels of the screen, which is several times as quick. */
export function drawDots(frame: Frame, places: Places, colour: string, size: number): void {
  const snapped = (length: number) => Math.round(length * devicePixelRatio) / devicePixelRatio;
  const side = snapped(size);
  frame.pen.fillStyle = colour;
  forEachInView(frame, places, (x, y) =>
    frame.pen.fillRect(snapped(x - side / 2), snapped(y - side / 2), side, side),
  );
}

export function drawMarkers(
  frame: Frame,
  places: Places,
  { fill, shape }: Marker,
  radius: number,
): void {
  const { pen } = frame;
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [fill, fill === "black" ? "white" : "black", 1];
  forEachInView(frame, places, (x, y) => {
    pen.beginPath();
    if (shape === "dot") pen.arc(x, y, radius, 0, 2 * Math.PI);
    else for (const [dx, dy] of CORNERS[shape]) pen.lineTo(x + dx * radius, y + dy * radius);
    pen.closePath();
    pen.fill();
    pen.stroke();
  });
}

/** The pen lifts where `segment` changes. */
export function drawCurve(
  frame: Frame,
  curve: Places & { segment?: Int32Array },
  colour: string,
  lineWidth: number,
): void {
  const { pen, x, y, width, height } = frame;
  const { across, r, segment } = curve;
  pen.beginPath();
  for (const turn of segment ? [0] : TURNS) {
    let [x0, y0, isJoined] = [0, 0, false];
    for (let k = 0; k < across.length; k++) {
      const [x1, y1] = [x((across[k] ?? 0) + turn), y(r[k] ?? 0)];
      // A canvas computes in single precision, so it gets only the part that is in view.
      const [inX, outX] = sharesWithin(x0, x1, width);
      const [inY, outY] = sharesWithin(y0, y1, height);
      const [from, to] = [Math.max(0, inX, inY), Math.min(1, outX, outY)];
      const isSeen: boolean = k > 0 && segment?.[k] === segment?.[k - 1] && from <= to;
      if (isSeen && !isJoined) pen.moveTo(x0 + from * (x1 - x0), y0 + from * (y1 - y0));
      if (isSeen) pen.lineTo(x0 + to * (x1 - x0), y0 + to * (y1 - y0));
      [x0, y0, isJoined] = [x1, y1, isSeen && to === 1];
    }
  }
  [pen.strokeStyle, pen.lineWidth, pen.lineJoin] = [colour, lineWidth, "round"];
  pen.stroke();
}

export function drawRegion({ pen, x, y }: Frame, { across, r }: Places, colour: string): void {
  // A long lobe may reach round several times.
  const [left = 0, right = 0] = extent(across);
  pen.beginPath();
  for (let turn = -Math.floor(right); turn <= -Math.floor(left); turn++) {
    pen.moveTo(x((across[0] ?? 0) + turn), y(r[0] ?? 0));
    for (const [k, place] of across.entries()) pen.lineTo(x(place + turn), y(r[k] ?? 0));
  }
  [pen.fillStyle, pen.globalAlpha] = [colour, 0.6];
  pen.fill();
  pen.globalAlpha = 1;
}

/** The shares of the way from `a` to `b` between which that line is in view. */
function sharesWithin(a: number, b: number, size: number): [number, number] {
  const [first, second] = [(-MARGIN - a) / (b - a), (size + MARGIN - a) / (b - a)];
  return first < second ? [first, second] : [second, first];
}
