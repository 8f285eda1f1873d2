import { type ReadonlySignal, useSignalEffect } from "@preact/signals";
import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import type { RefObject } from "preact";
import { useMemo } from "preact/hooks";
import type { Size } from "../../drawing/frame";
import { edit, type Gesture } from "../../state/address";
import { part, type Window } from "../../state/scene";
import { edgesOf, leastWidth, windowAround } from "../../state/window";

// Thirty doublings lie between the whole and the least window, so the wheel is quicker than d3's.
const DOUBLINGS_A_PIXEL = 0.005;
const PIXELS_A_LINE = 30;
const CLICK_PIXELS = 4;

type ZoomEvent = D3ZoomEvent<HTMLDivElement, unknown>;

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
      start: zoomIdentity,
      /** There is none until the hand has moved further than a click may slip. */
      gesture: undefined as Gesture,
    }),
    [],
  );

  const show = (window: Window) => {
    if (!element.current) return;
    const [{ left, top }, { width, height }] = [edgesOf(window), size.peek()];
    const transform = zoomIdentity
      .scale(1 / window.width)
      .translate(-left * width, ((top - 1) / 2) * height);
    own.isSetting = true;
    select(element.current).call(own.behaviour.transform, transform);
    own.isSetting = false;
  };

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
      .on("start", ({ transform }: ZoomEvent) => {
        if (!own.isSetting) [own.start, own.gesture] = [transform, undefined];
      })
      .on("zoom", ({ transform, sourceEvent }: ZoomEvent) => {
        const slip = Math.hypot(transform.x - own.start.x, transform.y - own.start.y);
        const isClick = !own.gesture && transform.k === own.start.k && slip <= CLICK_PIXELS;
        if (own.isSetting || isClick) return;
        own.gesture ??= sourceEvent?.type === "wheel" ? "wheel" : Symbol("drag");
        const [x, y] = transform.invert([width / 2, height / 2]);
        own.made = windowAround(x / width, 1 - (2 * y) / height, 1 / transform.k);
        edit({ window: own.made }, own.gesture);
      })
      .on("end", () => {
        if (!own.isSetting && !own.gesture) show(shown.peek());
      });
    select(element.current).call(own.behaviour).on("dblclick.zoom", null);
  });

  // The window also changes by keys, buttons and the address.
  useSignalEffect(() => {
    if (size.value && shown.value !== own.made) show(shown.value);
  });
}
