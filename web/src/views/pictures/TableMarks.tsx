/** What is drawn in the picture of the table. */

import { orbitColour } from "../../drawing/colours";
import type { Plane } from "../../drawing/plane";
import type { Shape } from "../../server/protocol";
import { chosen } from "../../state/ball";
import { pointedAt } from "../../state/pointer";
import { circles, periodic, trajectories } from "../../state/results";
import { part } from "../../state/scene";
import { clamp } from "../../state/window";

const DRAWN_CHORDS = 200;
const QUARTERS = ["0", "0.25", "0.5", "0.75"];

const [coordinates, orbits] = [part("coordinates"), part("orbits")];

/** The wall, with any points that it was fitted to, and the numbers of phase space's x axis along it. */
export function Outline({ plane, shape }: { plane: Plane; shape: Shape }) {
  return (
    <>
      <polygon class="wall" points={plane.line(shape.outline)} />
      {shape.points && (
        <path class="points" d={`M${plane.line(shape.points).replaceAll(" ", "h0M")}h0`} />
      )}
      {QUARTERS.map((text) => {
        const { at, heading } = plane.onWall(Number(text), coordinates.value);
        const outwards = ((heading + 90) * Math.PI) / 180;
        return (
          <g key={text} class="wall-mark" transform={`translate(${at})`}>
            <line y2={5} transform={`rotate(${heading})`} />
            <text x={18 * Math.cos(outwards)} y={13 * Math.sin(outwards)}>
              {text}
            </text>
          </g>
        );
      })}
    </>
  );
}

/** The chosen orbit's chords, and every caustic. */
export function Paths({ plane }: { plane: Plane }) {
  const { list, index = -1 } = chosen.value ?? {};
  const orbit = list === "orbits" ? trajectories.value[index]?.answer.value : undefined;
  const cycle = list === "cycles" ? periodic.value[index]?.answer.value : undefined;
  return (
    <>
      {orbit && (
        <polyline
          class="chords"
          stroke={orbitColour(orbits.value[index]?.colour)}
          points={plane.line(orbit.impacts, DRAWN_CHORDS + 1)}
        />
      )}
      {cycle && <polyline class="polygon" points={plane.line(cycle.impacts)} />}
      {circles.value.map((task, k) => {
        const caustic = task?.answer.value?.caustic;
        return (
          caustic && (
            <polyline
              key={k}
              class="caustic"
              stroke={orbitColour(orbits.value[k]?.colour)}
              points={plane.line(caustic)}
            />
          )
        );
      })}
    </>
  );
}

/** The state that is pointed at in phase space: its place, the tangent, the ray and their angle. */
export function PointedState({ plane }: { plane: Plane }) {
  if (!pointedAt.value) return null;
  const { at, heading } = plane.onWall(clamp(pointedAt.value.across, 0, 1), coordinates.value);
  const cosine = clamp(pointedAt.value.r, -1, 1);
  const sine = Math.sqrt(1 - cosine ** 2);
  return (
    <g class="state" transform={`translate(${at}) rotate(${heading})`}>
      <path class="angle" d={`M0,0 H22 A22,22 0 0 0 ${22 * cosine},${-22 * sine} Z`} />
      <path d="M0,0 H34" />
      <path
        d="M0,0 H64 m-7,-4 l7,4 l-7,4"
        transform={`rotate(${(-Math.acos(cosine) * 180) / Math.PI})`}
      />
      <circle r={3} />
    </g>
  );
}
