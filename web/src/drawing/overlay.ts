/** Paints all that lies over the portrait. */

import type { Places, Stability } from "../server/protocol";
import { answersOf } from "../server/task";
import * as results from "../state/results";
import { clamp } from "../state/window";
import { CROSSING, LOBES, MANIFOLDS, orbitColour, STABILITY } from "./colours";
import type { Frame } from "./frame";
import { drawCurve, drawDots, drawMarkers, drawRegion } from "./marks";

export function drawOverlay(frame: Frame): void {
  const tangles = answersOf(results.lobes.value);
  for (const [index, { images }] of tangles.flatMap(({ lobes }) => [...lobes.entries()])) {
    for (const image of images) drawRegion(frame, image, LOBES[index % LOBES.length] ?? "");
  }
  for (const [index, task] of results.trajectories.value.entries()) {
    const states = task?.answer.value?.states;
    const circle = results.circles.value[index]?.answer.value;
    if (states) drawDots(frame, states, orbitColour(index), dotSize(frame, states));
    if (circle) drawCurve(frame, circle.states, orbitColour(index), 2);
  }
  for (const { curves } of [...tangles, ...answersOf(results.manifolds.value)]) {
    drawCurve(frame, curves.stable, MANIFOLDS.stable, 1);
    drawCurve(frame, curves.unstable, MANIFOLDS.unstable, 1);
  }
  const catalog = Object.entries(results.catalog.value?.answer.value?.points ?? {});
  const count = catalog.reduce((sum, [, places]) => sum + places.r.length, 0);
  for (const [stability, places] of catalog) {
    const radius = clamp(10 / expectedInView(frame, count) ** 0.18, 1.8, 3.5);
    drawMarkers(frame, places, STABILITY[stability as Stability], radius);
  }
  for (const { crossings } of tangles) drawMarkers(frame, crossings, CROSSING, 3);
  for (const { states, stability } of answersOf(results.periodic.value)) {
    drawMarkers(frame, states, STABILITY[stability], 5);
  }
}

function dotSize(frame: Frame, states: Places): number {
  return clamp(9 / expectedInView(frame, states.r.length) ** 0.2, 1, 4);
}

function expectedInView({ x }: Frame, count: number): number {
  const [left = 0, right = 1] = x.domain();
  return count * (right - left);
}
