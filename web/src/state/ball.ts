/** The ball, which runs along the chords that the server gave for the chosen orbit. */

import { computed, effect, signal } from "@preact/signals";
import type { Path } from "../server/protocol";
import { periodic, trajectories } from "./results";
import { scene } from "./scene";

const CHORDS_A_SECOND = 1.6;
const LONGEST_FRAME_MS = 100;

export type Choice = { list: "orbits" | "cycles"; index: number };

export const choice = signal<Choice | null>(null);
export const isPlaying = signal(false);
/** In bounces since the start. */
export const time = signal(0);

/** The choice if it is still in the scene, and otherwise the newest orbit. */
export const chosen = computed((): Choice | null => {
  if (choice.value && choice.value.index < scene.value[choice.value.list].length)
    return choice.value;
  const list = scene.value.cycles.length ? "cycles" : "orbits";
  return scene.value[list].length ? { list, index: scene.value[list].length - 1 } : null;
});

export const path = computed((): Path | undefined => {
  const tasks = chosen.value?.list === "cycles" ? periodic : trajectories;
  return tasks.value[chosen.value?.index ?? -1]?.answer.value;
});

/** The chord that the ball is on, and its share of the way along it. */
export const ball = computed(() => {
  if (!path.value) return undefined;
  const now = time.value % (path.value.impacts.x.length - 1);
  return { path: path.value, chord: Math.floor(now), share: now % 1 };
});

/** The same chord, for those who need not hear of each frame. */
export const chord = computed(() => ball.value?.chord ?? 0);

export function choose(which: Choice): void {
  [choice.value, time.value] = [which, 0];
}

export function stepBall(): void {
  [isPlaying.value, time.value] = [false, Math.floor(time.value) + 1];
}

effect(() => {
  if (!isPlaying.value || !path.value) return;
  const { x, y } = path.value.impacts;
  const lengths = x
    .slice(1)
    .map((end, k) => Math.hypot(end - (x[k] ?? 0), (y[k + 1] ?? 0) - (y[k] ?? 0)));
  const meanLength = lengths.reduce((sum, length) => sum + length) / lengths.length;
  let last = performance.now();
  let frame = requestAnimationFrame(function advance() {
    const now = performance.now();
    const seconds = Math.min(now - last, LONGEST_FRAME_MS) / 1000;
    // At one speed, a short chord takes less time.
    const length = lengths[Math.floor(time.peek()) % lengths.length] || meanLength;
    time.value += Math.min(0.5, (seconds * CHORDS_A_SECOND * meanLength) / length);
    [last, frame] = [now, requestAnimationFrame(advance)];
  });
  return () => cancelAnimationFrame(frame);
});
