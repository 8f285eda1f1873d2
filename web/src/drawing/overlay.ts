/** Paints all that lies over the portrait. */

import { computed, type ReadonlySignal } from "@preact/signals";
import type { Curves, Stability } from "../server/protocol";
import type { Task } from "../server/task";
import * as results from "../state/results";
import { part } from "../state/scene";
import { clamp } from "../state/window";
import { CROSSING, LOBES, MANIFOLDS, orbitColour, STABILITY } from "./colours";
import type { Frame } from "./frame";
import { drawCurve, drawDots, drawMarkers, drawRegion } from "./marks";

/** The answers so far, each with its index. A task that has none yet causes no painting. */
function answered<Answer>(tasks: ReadonlySignal<(Task<Answer> | undefined)[]>) {
  let last: [number, Answer][] = [];
  return computed(() => {
    const now = tasks.value.flatMap((task, index): [number, Answer][] =>
      task?.answer.value ? [[index, task.answer.value]] : [],
    );
    const isSame =
      now.length === last.length &&
      now.every(([i, each], k) => i === last[k]?.[0] && each === last[k]?.[1]);
    if (!isSame) last = now;
    return last;
  });
}

const orbits = part("orbits");
const trajectories = answered(results.trajectories);
const circles = answered(results.circles);
const periodic = answered(results.periodic);
const manifolds = answered(results.manifolds);
const lobes = answered(results.lobes);

export function drawOverlay(frame: Frame): void {
  const colourOf = (index: number) => orbitColour(orbits.value[index]?.colour);
  for (const [row, { images }] of lobes.value.flatMap(([, each]) => [...each.lobes.entries()])) {
    for (const image of images) drawRegion(frame, image, LOBES[row % LOBES.length] ?? "");
  }
  for (const [index, { states }] of trajectories.value) {
    const size = clamp(9 / expectedInView(frame, states.r.length) ** 0.2, 1, 4);
    drawDots(frame, states, colourOf(index), size);
  }
  for (const [index, { states }] of circles.value) drawCurve(frame, states, colourOf(index), 2);
  // Manifolds that the user grows take the place of those that came with the lobes.
  for (const { curves } of new Map<number, { curves: Curves }>([
    ...lobes.value,
    ...manifolds.value,
  ]).values()) {
    drawCurve(frame, curves.stable, MANIFOLDS.stable, 1);
    drawCurve(frame, curves.unstable, MANIFOLDS.unstable, 1);
  }
  const catalog = Object.entries(results.catalog.value?.answer.value?.points ?? {});
  const count = catalog.reduce((sum, [, places]) => sum + places.r.length, 0);
  for (const [stability, places] of catalog) {
    const radius = clamp(10 / expectedInView(frame, count) ** 0.18, 1.8, 3.5);
    drawMarkers(frame, places, STABILITY[stability as Stability], radius);
  }
  for (const [, { crossings }] of lobes.value) drawMarkers(frame, crossings, CROSSING, 3);
  for (const [, { states, stability }] of periodic.value) {
    drawMarkers(frame, states, STABILITY[stability], 5);
  }
}

function expectedInView({ edges }: Frame, count: number): number {
  return count * (edges.right - edges.left);
}
