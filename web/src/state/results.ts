/**
 * What the server is asked for the things in the scene. Lists follow the scene's own.
 *
 * `Questions` in server/protocol.ts names the Python class that answers each kind, such as "lobes".
 * drawing/overlay.ts paints the answers, and views/panels/ gives their numbers.
 */

import { computed } from "@preact/signals";
import type { Kind, Questions } from "../server/protocol";
import { tasksFor } from "../server/task";
import { furthestStage } from "./portrait";
import { type Scene, scene } from "./scene";
import { subject } from "./table";

function each<K extends Kind>(
  kind: K,
  wanted: (scene: Scene) => (Questions[K] | null)[],
  loosely?: keyof Questions[K],
) {
  return tasksFor(subject, kind, () => wanted(scene.value), loosely);
}

function one<K extends Kind>(
  kind: K,
  wanted: (scene: Scene) => Questions[K] | null,
  loosely?: keyof Questions[K],
) {
  const tasks = each(kind, (scene) => [wanted(scene)], loosely);
  return computed(() => tasks.value[0]);
}

export const trajectories = each(
  "trajectory",
  ({ orbits, coordinates, bounces }) =>
    orbits.map(({ start }) => ({ start, coordinates, bounces })),
  "bounces",
);
export const averages = each("averages", ({ orbits }) => orbits.map(({ start }) => ({ start })));
export const circles = each("circle", ({ orbits, coordinates }) =>
  orbits.map(({ start, circle }) => (circle ? { start, coordinates } : null)),
);

export const periodic = each("periodic", ({ cycles, coordinates }) =>
  cycles.map(({ cycle }) => ({ cycle, coordinates })),
);
export const manifolds = each(
  "manifolds",
  ({ cycles, coordinates }) =>
    cycles.map(({ cycle, manifolds: bounces }) =>
      bounces === null ? null : { cycle, coordinates, bounces },
    ),
  "bounces",
);
export const lobes = each("lobes", ({ cycles, coordinates }) =>
  cycles.map(({ cycle, lobes }) => (lobes ? { cycle, coordinates } : null)),
);

export const catalog = one("catalog", ({ catalog, coordinates, period }) =>
  catalog ? { coordinates, period } : null,
);
export const proof = one("proof", ({ proof }) => proof);

// The portrait goes first. A table that a slider only passes through is not measured at all.
export const measure = one(
  "measure",
  () => (furthestStage.value === "coarse" ? null : { rough: furthestStage.value === "sharpening" }),
  "rough",
);

/** Whether anything lies over the portrait, which is then faded. */
export const isOverlaid = computed(() => {
  const { orbits, cycles, catalog } = scene.value;
  return (
    orbits.length > 0 || cycles.some((each) => each.manifolds !== null || each.lobes) || catalog
  );
});
