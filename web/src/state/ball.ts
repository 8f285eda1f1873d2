/** The ball, which runs along the chords that the server gave for the chosen orbit. */

import { computed, signal } from "@preact/signals";
import type { Path } from "../server/protocol";
import { amend } from "./address";
import { periodic, trajectories } from "./results";
import { type Choice, part } from "./scene";

const choice = part("choice");
const lists = { orbits: part("orbits"), cycles: part("cycles") };

export const isPlaying = signal(false);
/** The ball's bounces so far. After the last chord of its path, it starts again. */
export const bounce = signal(0);

/** The choice if it is still in the scene, and otherwise the newest orbit. */
export const chosen = computed((): Choice | null => {
  if (choice.value && choice.value.index < lists[choice.value.list].value.length)
    return choice.value;
  const list = lists.cycles.value.length ? "cycles" : "orbits";
  return lists[list].value.length ? { list, index: lists[list].value.length - 1 } : null;
});

export const path = computed((): Path | undefined => {
  const tasks = chosen.value?.list === "cycles" ? periodic : trajectories;
  return tasks.value[chosen.value?.index ?? -1]?.answer.value;
});

/** The index of the chord that the ball is on, and of the state that it left. */
export const chord = computed(() =>
  path.value ? bounce.value % (path.value.impacts.x.length - 1) : 0,
);

export function choose(which: Choice): void {
  amend({ choice: which });
  bounce.value = 0;
}

export function stepBall(): void {
  [isPlaying.value, bounce.value] = [false, bounce.value + 1];
}
