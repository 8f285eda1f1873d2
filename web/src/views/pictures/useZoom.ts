import { type ReadonlySignal, useSignalEffect } from "@preact/signals";
import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import type { RefObject } from "preact";
import { useMemo } from "preact/hooks";
import type { Size } from "../../drawing/frame";
import { edit } from "../../state/address";
import { part, type Window } from "../../state/scene";
import { edgesOf, leastWidth, windowAround } from "../../state/window";

// Thirty doublings lie between the whole and the least window, so the wheel is quicker than d3's.
const DOUBLINGS_A_PIXEL = 0.005;
const PIXELS_A_LINE = 30;
const CLICK_PIXELS = 4;

const shown = part("window");

/** Let the wheel, a drag and a pinch move the scene's window. */
export function useZoom(
  element: RefObject<HTMLDivElement | null>,
  size: ReadonlySignal<Size>,
): void {
  const own = useMemo(
    () => ({
      behaviour: zoom<HTMLDivElement, unknown>(),
      isSetting: false,
      made: null as Window | null,
    }),
    [],
  );

  useSignalEffect(() => {
    if (!element.current) return;
    const { width, height } = size.value;
    const box: [[number, number], [number, number]] = [
      [0, 0],
      [width, height],
    ];
    own.made = null; // at another size, the same window is another transform
    own.behaviour
      .extent(box)
      .translateExtent(box)
      .scaleExtent([1, 1 / leastWidth()])
      .clickDistance(CLICK_PIXELS)
      .wheelDelta(
        ({ deltaY, deltaMode, ctrlKey }: WheelEvent) =>
          -deltaY * DOUBLINGS_A_PIXEL * (deltaMode ? PIXELS_A_LINE : 1) * (ctrlKey ? 4 : 1),
      )
      .on("zoom", ({ transform }: D3ZoomEvent<HTMLDivElement, unknown>) => {
        if (own.isSetting) return;
        const [x, y] = transform.invert([width / 2, height / 2]);
        own.made = windowAround(x / width, 1 - (2 * y) / height, 1 / transform.k);
        edit({ window: own.made }, "zoom");
      });
    select(element.current).call(own.behaviour).on("dblclick.zoom", null);
  });

  // The window also changes by keys, buttons and the address.
  useSignalEffect(() => {
    const [window, { width, height }] = [shown.value, size.value];
    const { left, top } = edgesOf(window);
    const transform = zoomIdentity
      .scale(1 / window.width)
      .translate(-left * width, ((top - 1) / 2) * height);
    if (!element.current || window === own.made) return;
    own.isSetting = true;
    select(element.current).call(own.behaviour.transform, transform);
    own.isSetting = false;
  });
}
