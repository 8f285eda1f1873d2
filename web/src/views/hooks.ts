/** What both pictures need of the element that they fill. */

import { type ReadonlySignal, useSignal } from "@preact/signals";
import type { RefObject } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { Size } from "../drawing/frame";
import { clamp } from "../state/window";

const CURSOR_STEP = 0.02;
export const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** A place in an element, as shares of it from its left and from its top. */
export type Spot = { x: number; y: number };

export function useSize(element: RefObject<HTMLElement | null>): ReadonlySignal<Size> {
  const size = useSignal({ width: 1, height: 1 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => {
      const { width = 1, height = 1 } = entry?.contentRect ?? {};
      size.value = { width: Math.max(width, 1), height: Math.max(height, 1) };
    });
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, [element, size]);
  return size;
}

export function spotOf(event: MouseEvent): Spot {
  const { left, top, width, height } = (event.currentTarget as Element).getBoundingClientRect();
  return { x: (event.clientX - left) / width, y: (event.clientY - top) / height };
}

/** A cursor that the arrows move, and with which Enter clicks. `press` says if it took the key. */
export function useCursor(click: (spot: Spot) => void) {
  const spot = useSignal<Spot>({ x: 0.5, y: 0.3 });
  const press = (key: string): boolean => {
    const arrow = ARROWS[key];
    if (arrow) {
      const moved = (share: number, sign: number) =>
        clamp(share + sign * CURSOR_STEP, 0.005, 0.995);
      spot.value = { x: moved(spot.value.x, arrow[0]), y: moved(spot.value.y, arrow[1]) };
    } else if (key === "Enter") {
      click(spot.value);
    }
    return arrow !== undefined || key === "Enter";
  };
  return { spot, press };
}

export const percentages = ({ x, y }: Spot) => ({ left: `${100 * x}%`, top: `${100 * y}%` });
