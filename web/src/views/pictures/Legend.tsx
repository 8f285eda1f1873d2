import { range } from "d3-array";
import { LOBES, MANIFOLDS, PALETTES, STABILITY } from "../../drawing/colours";
import { fixed, placesFor } from "../../format";
import type { Stability } from "../../server/protocol";
import { answersOf } from "../../server/task";
import { portrait, scale } from "../../state/portrait";
import * as results from "../../state/results";
import { part } from "../../state/scene";

const STOPS = 16;

const colouring = part("colouring");

export function Legend() {
  const { flat, ramp } = PALETTES[colouring.value];
  const [low, high] = scale.value;
  const places = high - low === 1 ? 0 : placesFor(high - low) + 1;
  const shades = range(STOPS + 1).map((stop) => ramp?.(stop / STOPS));
  // Until then, cells in doubt have a regular orbit's colours, and exponents are of short runs.
  const soFar = portrait.value?.state.value !== "done" && " so far";
  const tone = results.isOverlaid.value ? "faded" : "";
  return (
    <ul class="legend" aria-label="Legend">
      {ramp && (
        <li>
          {colouring.value}
          {soFar} <b>{fixed(low, places)}</b>
          <i class={`bar ${tone}`} style={{ background: `linear-gradient(to right, ${shades})` }} />
          <b>{fixed(high, places)}</b>
        </li>
      )}
      {Object.entries(flat).map(([name, background]) => (
        <li key={name}>
          <i class={tone} style={{ background }} /> {name}
          {name === "regular" && soFar}
        </li>
      ))}
      <Overlays />
    </ul>
  );
}

function Overlays() {
  const hasLobes = answersOf(results.lobes.value).length > 0;
  const kinds = new Set([
    ...Object.keys(results.catalog.value?.answer.value?.points ?? {}),
    ...answersOf(results.periodic.value).map(({ stability }) => stability),
  ]);
  return (
    <>
      {[...kinds].map((kind) => (
        <li key={kind}>
          <Marker stability={kind as Stability} /> {kind}
        </li>
      ))}
      {(hasLobes || answersOf(results.manifolds.value).length > 0) &&
        Object.entries(MANIFOLDS).map(([name, background]) => (
          <li key={name}>
            <i class="line" style={{ background }} /> {name}
          </li>
        ))}
      {hasLobes && (
        <li>
          {LOBES.map((background) => (
            <i key={background} style={{ background, opacity: 0.6 }} />
          ))}
          lobes <i class="diamond" /> crossing
        </li>
      )}
    </>
  );
}

export function Marker({ stability }: { stability: Stability }) {
  const { shape, fill } = STABILITY[stability];
  return <i class={`marker ${shape}`} style={{ background: fill }} />;
}
