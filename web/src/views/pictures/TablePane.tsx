import { type ReadonlySignal, useComputed, useSignal } from "@preact/signals";
import { useRef } from "preact/hooks";
import { type Pixel, Plane } from "../../drawing/plane";
import { launch } from "../../state/actions";
import { isPlaying, path, stepBall } from "../../state/ball";
import { scene } from "../../state/scene";
import { isBehind, making, table } from "../../state/table";
import { percentages, type Spot, spotOf, useCursor, useSize } from "../hooks";
import { nameOf } from "../panels/forms";
import { Ball } from "./Ball";
import { Outline, Paths, PointedState } from "./TableMarks";

// A shorter drag is a click.
const AIMING_PIXELS = 8;

export function TablePane() {
  const isIdle = !path.value;
  return (
    <section class="table" aria-labelledby="table-title">
      <div class="toolbar">
        <h2 id="table-title">Table</h2>
        <button
          type="button"
          class="play"
          disabled={isIdle}
          onClick={() => {
            isPlaying.value = !isPlaying.value;
          }}
        >
          {isPlaying.value && !isIdle ? "Pause" : "Play"}
        </button>
        <button type="button" disabled={isIdle} onClick={stepBall}>
          Next bounce
        </button>
      </div>
      <TablePicture />
      <LastGood />
    </section>
  );
}

/** While the fields have made no table, all else on the page is about another wall. */
function LastGood() {
  const { wall } = scene.value;
  if (!table.value || !wall || !(isBehind.value || making.value?.isRunning)) return null;
  return (
    <p class={isBehind.value ? "status last-good" : "status last-good working"}>
      The last good table is still shown, with its results: {nameOf(wall)}.
    </p>
  );
}

type Drag = { from: Pixel; to: Pixel } | null;

function Aiming({ drag }: { drag: ReadonlySignal<Drag> }) {
  return drag.value && <polyline class="aim" points={`${drag.value.from} ${drag.value.to}`} />;
}

function TablePicture() {
  const picture = useRef<HTMLDivElement>(null);
  const size = useSize(picture);
  const plane = useComputed(() => table.value && new Plane(table.value, size.value)).value;
  const drag = useSignal<Drag>(null);

  const pixelOf = ({ x, y }: Spot): Pixel => [x * size.value.width, y * size.value.height];
  const aim = (from: Pixel, to = from) => {
    const direction = [to[0] - from[0], from[1] - to[1]];
    const isAimed = Math.hypot(...direction) > AIMING_PIXELS;
    if (plane) launch({ point: plane.point(from), direction: isAimed ? direction : null });
  };
  const cursor = useCursor((spot) => aim(pixelOf(spot)));

  return (
    <div
      ref={picture}
      class="picture"
      role="application"
      aria-label="The table. Arrows move the cursor, and Enter launches a ball through it."
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys, as its label says
      tabIndex={0}
      onKeyDown={(event) => event.altKey || (cursor.press(event.key) && event.preventDefault())}
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        drag.value = { from: pixelOf(spotOf(event)), to: pixelOf(spotOf(event)) };
      }}
      // The first half of a double click has launched the ball.
      onMouseDown={(event) => {
        if (event.detail > 1) drag.value = null;
      }}
      onPointerMove={(event) => {
        drag.value &&= { ...drag.value, to: pixelOf(spotOf(event)) };
      }}
      onPointerUp={() => drag.value && aim(drag.value.from, drag.value.to)}
      onLostPointerCapture={() => {
        drag.value = null;
      }}
    >
      {plane && table.value && (
        <>
          <svg aria-hidden="true">
            <Outline plane={plane} shape={table.value} />
            <Paths plane={plane} />
          </svg>
          <Ball plane={plane} />
          <svg class="live" aria-hidden="true">
            <PointedState plane={plane} />
            <Aiming drag={drag} />
          </svg>
        </>
      )}
      <span class="cursor" style={percentages(cursor.spot.value)} />
    </div>
  );
}
