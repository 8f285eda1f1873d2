/** Lets a stream of changes through no faster than their pictures appear. */

import { computed, effect, signal } from "@preact/signals";

// Long enough for the browser to show the picture that has just arrived.
const FRAME_MS = 17;

/**
 * Return a function that applies its value at once, or else as soon as `isBusy` ends. A later value
 * replaces one that waits, and null withdraws it. Cancelling at each change would show no picture
 * until the hand stops.
 */
export function paced<Value>(
  isBusy: () => boolean,
  apply: (value: Value) => void,
): (value: Value | null) => void {
  const waiting = signal<Value | null>(null);
  const release = () => {
    const value = waiting.peek();
    if (value !== null && !isBusy()) {
      waiting.value = null;
      apply(value);
    }
  };
  const mayRelease = computed(() => waiting.value !== null && !isBusy());
  effect(() => {
    if (!mayRelease.value) return;
    const timer = setTimeout(release, FRAME_MS);
    return () => clearTimeout(timer);
  });
  return (value) => {
    const mayGo = waiting.peek() === null;
    waiting.value = value;
    if (mayGo) release();
  };
}
