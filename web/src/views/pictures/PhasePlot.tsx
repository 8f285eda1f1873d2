import { useSignalEffect } from "@preact/signals";
import { useRef } from "preact/hooks";
import { blankFrame } from "../../drawing/frame";
import { drawOverlay } from "../../drawing/overlay";
import { drawPortrait } from "../../drawing/portrait";
import { clickPhaseSpace } from "../../state/actions";
import { edit } from "../../state/address";
import { chord, path } from "../../state/ball";
import { pointedAt } from "../../state/pointer";
import { grid, layers, scale } from "../../state/portrait";
import { isOverlaid } from "../../state/results";
import { part, WHOLE } from "../../state/scene";
import { placeAt, windowAround, zoomed } from "../../state/window";
import { ARROWS, percentages, type Spot, spotOf, useCursor, useSize } from "../hooks";
import { Axes } from "./Axes";
import { useZoom } from "./useZoom";

const ZOOM_KEYS: Record<string, number> = { "+": 2, "=": 2, "-": 0.5 };
const PAN_SHARE = 0.2;

const [shown, colouring] = [part("window"), part("colouring")];

export function PhasePlot() {
  const plot = useRef<HTMLDivElement>(null);
  const [portrait, overlay] = [useRef<HTMLCanvasElement>(null), useRef<HTMLCanvasElement>(null)];
  const size = useSize(plot);
  useZoom(plot, size);

  useSignalEffect(() => {
    if (!portrait.current) return;
    // The last table's picture is not painted again. It fades out unless the next comes at once.
    portrait.current.classList.toggle("outdated", layers.value.length === 0);
    if (layers.value.length === 0) return;
    const frame = blankFrame(portrait.current, grid.value.window, size.value);
    drawPortrait(frame, layers.value, colouring.value, scale.value);
  });
  useSignalEffect(() => {
    if (overlay.current) drawOverlay(blankFrame(overlay.current, grid.value.window, size.value));
  });

  const click = ({ x, y }: Spot) => clickPhaseSpace(...placeAt(shown.value, x, y));
  const point = ({ x, y }: Spot) => {
    const [across, r] = placeAt(shown.value, x, y);
    pointedAt.value = { across, r };
  };
  const leave = () => {
    pointedAt.value = null;
  };
  const cursor = useCursor(click);
  const held = useRef(Symbol("key"));
  const press = (event: KeyboardEvent) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, factor, { x, y }] = [ARROWS[event.key], ZOOM_KEYS[event.key], cursor.spot.value];
    // Each press is a step of the history, and a key that is held down makes one in all.
    if (!event.repeat) held.current = Symbol("key");
    if (arrow && event.shiftKey) {
      const centre = placeAt(shown.value, 0.5 + PAN_SHARE * arrow[0], 0.5 + PAN_SHARE * arrow[1]);
      edit({ window: windowAround(...centre, shown.value.width) }, held.current);
    } else if (factor) {
      edit({ window: zoomed(shown.value, factor, x, y) }, held.current);
    } else if (event.key === "0") {
      edit({ window: WHOLE });
    } else if (!cursor.press(event.key)) {
      return;
    }
    event.preventDefault();
    point(cursor.spot.value);
  };

  return (
    <div class="plot-area">
      <Axes size={size} />
      <div
        ref={plot}
        class="picture plot"
        role="application"
        aria-label="Phase space. Arrows move the cursor, Enter clicks, plus and minus zoom."
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys, as its label says
        tabIndex={0}
        onClick={(event) => event.detail <= 1 && click(spotOf(event))}
        onPointerMove={(event) => point(spotOf(event))}
        onPointerLeave={leave}
        onBlur={leave}
        onKeyDown={press}
      >
        <div class={isOverlaid.value ? "faded" : ""}>
          <canvas ref={portrait} class="portrait" />
        </div>
        <canvas ref={overlay} class="overlay" />
        <Ring />
        <span class="cursor" style={percentages(cursor.spot.value)} />
      </div>
    </div>
  );
}

/** A ring on the state that the ball last left. */
function Ring() {
  if (!path.value) return null;
  const { left, bottom, width } = shown.value;
  const x = ((path.value.states.across[chord.value] ?? 0) - left) / width;
  const y = 1 - ((path.value.states.r[chord.value] ?? 0) - bottom) / (2 * width);
  return (
    Math.max(Math.abs(x), Math.abs(y)) < 2 && <span class="ring" style={percentages({ x, y })} />
  );
}
