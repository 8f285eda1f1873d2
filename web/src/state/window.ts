/** The geometry of the window on phase space. */

import { welcome } from "../server/connection";
import type { Edges } from "../server/protocol";
import type { Window } from "./scene";

/** A ray along the wall is no state. */
export const LARGEST_R = 1 - 1e-15;

export const clamp = (x: number, low: number, high: number) => Math.min(Math.max(x, low), high);

export function edgesOf({ left, bottom, width }: Window): Edges {
  return { left, right: left + width, bottom, top: bottom + 2 * width };
}

export function isInView(window: Window, across: number, r: number): boolean {
  const { left, right, bottom, top } = edgesOf(window);
  return [across, across + 1].some((x) => left <= x && x <= right) && bottom <= r && r <= top;
}

export function leastWidth(): number {
  return welcome.value?.limits.LEAST_WIDTH ?? 1;
}

/** The window of about that width and centre, within phase space. */
export function windowAround(across: number, r: number, wanted: number): Window {
  const width = clamp(wanted, leastWidth(), 1);
  const left = clamp(across - width / 2, 0, 1 - width);
  return { left, bottom: clamp(r - width, -1, 1 - 2 * width), width };
}

/** The place at those shares of the window, from its left and from its top. */
export function placeAt({ left, bottom, width }: Window, x: number, y: number): [number, number] {
  return [left + x * width, bottom + 2 * (1 - y) * width];
}

/** Magnified by that factor, about the place at those shares. */
export function zoomed(window: Window, factor: number, x = 0.5, y = 0.5): Window {
  const [across, r] = placeAt(window, x, y);
  const width = clamp(window.width / factor, leastWidth(), 1);
  return windowAround(across + (0.5 - x) * width, r + 2 * (y - 0.5) * width, width);
}
