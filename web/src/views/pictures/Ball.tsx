import { effect } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Plane } from "../../drawing/plane";
import { bounce, chord, isPlaying, path } from "../../state/ball";

const PIXELS_A_SECOND = 380;
// So that the bounces of a grazing orbit can still be followed.
const SHORTEST_MS = 80;

/** The ball on its chord. The ring marks the same bounce as the ring in phase space. */
export function Ball({ plane }: { plane: Plane }) {
  if (!path.value) return null;
  const [x1, y1] = plane.pixel(path.value.impacts, chord.value);
  const [x2, y2] = plane.pixel(path.value.impacts, chord.value + 1);
  return (
    <>
      <svg class="live" aria-hidden="true">
        <line class="chord" x1={x1} y1={y1} x2={x2} y2={y2} />
      </svg>
      <span class="ring" style={{ left: `${x1}px`, top: `${y1}px` }} />
      <Flight key={bounce.value} x1={x1} y1={y1} x2={x2} y2={y2} />
    </>
  );
}

/** The browser moves it without the page's help, so a click never waits for a frame of it. */
function Flight({ x1, y1, x2, y2 }: Record<"x1" | "y1" | "x2" | "y2", number>) {
  const ball = useRef<HTMLSpanElement>(null);
  useLayoutEffect(() => {
    const ends = { transform: [`translate(${x1}px, ${y1}px)`, `translate(${x2}px, ${y2}px)`] };
    const duration = Math.max(SHORTEST_MS, (1000 * Math.hypot(x2 - x1, y2 - y1)) / PIXELS_A_SECOND);
    const flight = ball.current?.animate(ends, { duration, fill: "both" });
    if (!flight) return;
    flight.onfinish = () => {
      bounce.value += 1;
    };
    const stop = effect(() => (isPlaying.value ? flight.play() : flight.pause()));
    return () => {
      stop();
      flight.cancel();
    };
  }, [x1, y1, x2, y2]);
  return <span ref={ball} class="ball" />;
}
