/** Grows a saddle's manifolds bounce after bounce. A whole growth is one step of the history. */

import { effect, signal } from "@preact/signals";
import { welcome } from "../server/connection";
import { change } from "./actions";
import { manifolds } from "./results";
import { type Cycle, part } from "./scene";

const PAUSE_MS = 350;

const cycles = part("cycles");

export const growing = signal<{ cycle: Cycle; gesture: symbol } | null>(null);

export function startGrowing(cycle: Cycle): void {
  growing.value = { cycle, gesture: Symbol("growth") };
}

export function stopGrowing(): void {
  growing.value = null;
}

// Each bounce waits until the last is drawn.
effect(() => {
  if (!growing.value) return;
  const { cycle, gesture } = growing.value;
  const index = cycles.value.findIndex((each) => each.cycle === cycle);
  const latest = manifolds.value[index];
  if (latest?.isRunning) return;
  const [grown, most] = [latest?.answer.value, welcome.value?.limits.MAX_GROWN_BOUNCES ?? 0];
  if (latest?.state.value !== "done" || !grown || grown.budgetHit || grown.bounces >= most) {
    return stopGrowing();
  }
  const grow = () => change("cycles", index, { manifolds: grown.bounces + 1 }, gesture);
  const timer = setTimeout(grow, PAUSE_MS);
  return () => clearTimeout(timer);
});

/** Go back to the curves that are drawn, so that the address asks for no more. */
export function cancelGrowth(index: number): void {
  const drawn = manifolds.value[index]?.answer.value;
  const gesture = growing.value?.gesture;
  stopGrowing();
  change("cycles", index, { manifolds: drawn?.bounces ?? null }, gesture);
}
