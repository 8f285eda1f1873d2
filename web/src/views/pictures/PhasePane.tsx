import { count, fixed, placesFor, placesWithin, significant } from "../../format";
import { type Band, type Progress, Verdict } from "../../server/protocol";
import { changeCoordinates, dropErrands, errand, remark, tool } from "../../state/actions";
import { edit } from "../../state/address";
import { chosen } from "../../state/ball";
import { pointedAt } from "../../state/pointer";
import { layers, portrait } from "../../state/portrait";
import { circles, lobes, manifolds } from "../../state/results";
import { type Colouring, type Coordinates, part, scene, WHOLE } from "../../state/scene";
import { table } from "../../state/table";
import { leastWidth, zoomed } from "../../state/window";
import { Check, Switch } from "../controls";
import { Status } from "../Status";
import { Legend } from "./Legend";
import { PhasePlot } from "./PhasePlot";

// A curve's samples are up to 0.002 apart, and in a narrower window its straight pieces show.
const NARROW = 0.01;

const AXIS_NAMES = {
  theta: "θ: place on the wall, in turns",
  birkhoff: "s: arclength / perimeter",
};
const [shown, coordinates] = [part("window"), part("coordinates")];

export function PhasePane() {
  return (
    <section class="phase" aria-labelledby="phase-title">
      <Toolbar />
      <div class="figure">
        <span class="axis-name up">r: cosine of the angle from the wall to the ray</span>
        <PhasePlot />
        <span class="axis-name across">{AXIS_NAMES[coordinates.value]}</span>
        <Zoom />
        <Advice />
      </div>
      <Legend />
      <div class="footer">
        <Reading />
        <Sharpness />
      </div>
    </section>
  );
}

function Toolbar() {
  return (
    <div class="toolbar">
      <h2 id="phase-title">Phase space</h2>
      <Switch<Colouring>
        label="Colour"
        value={scene.value.colouring}
        options={[
          ["verdict", "Verdict"],
          ["frequency", "Frequency"],
          ["exponent", "Exponent"],
        ]}
        onChange={(colouring) => edit({ colouring })}
      />
      <Switch<Coordinates>
        label="Across"
        value={coordinates.value}
        options={[
          ["theta", "θ"],
          ["birkhoff", "Arclength"],
        ]}
        onChange={changeCoordinates}
      />
    </div>
  );
}

function Zoom() {
  const { width } = shown.value;
  const button = (label: string, text: string, disabled: boolean, window: typeof WHOLE) => (
    <button
      type="button"
      aria-label={label}
      title={label}
      aria-disabled={disabled}
      onClick={() => disabled || edit({ window })}
    >
      {text}
    </button>
  );
  return (
    <div class="zoom">
      {button("Zoom in", "+", width <= leastWidth(), zoomed(shown.value, 2))}
      {button("Zoom out", "−", width === 1, zoomed(shown.value, 0.5))}
      {button("Show all of phase space", "All", width === 1, WHOLE)}
    </div>
  );
}

/** What to do first, and what to be wary of. */
function Advice() {
  const hasCurves = [...manifolds.value, ...lobes.value, ...circles.value].some(
    (task) => task?.answer.value,
  );
  return (
    <div class="advice">
      {tool.value === "periodic"
        ? !scene.value.cycles.length && (
            <p class="hint">Click to find the nearest periodic orbit.</p>
          )
        : !chosen.value && (
            <p class="hint">
              <b>Click anywhere to launch a ball.</b> Scroll to zoom, and drag to move.
            </p>
          )}
      {hasCurves && shown.value.width < NARROW && (
        <p class="caution">
          Curves are drawn straight between their samples, so at this zoom they may be out of place,
          or out of sight.
        </p>
      )}
      <Status task={errand.value} of="the search" onCancel={dropErrands} />
      {remark.value && (
        <p class="caution" role="status">
          {remark}
        </p>
      )}
    </div>
  );
}

/** The place under the pointer, and the finest cell there. */
function Reading() {
  const { width } = shown.value;
  if (!pointedAt.value)
    return <output aria-live="off">width {significant(width, width === 1 ? 1 : 2)}</output>;
  const { across, r } = pointedAt.value;
  const places = placesFor(width) + 3;
  const words = [
    `${coordinates.value === "theta" ? "θ" : "s"} ${fixed(across, places)}`,
    `r ${fixed(r, places)}`,
  ];
  const layer = layers.value.findLast((each) => each.cellAt(across, r) !== undefined);
  const cell = layer?.cellAt(across, r);
  if (layer && cell !== undefined) {
    const [name] = Object.entries(Verdict).find(([, code]) => code === layer.verdict[cell]) ?? [];
    const error = (layer.frequencyError[cell] ?? 1) + (table.value?.relativeError ?? 0);
    const settled = placesWithin(error, Math.min(places + 1, 9));
    const frequency =
      settled > 0 ? `, frequency ${fixed(layer.frequency[cell] ?? 0, settled)}` : "";
    // The short run of a first picture gives no exponent that is worth reading.
    const isFinal = cell < layer.settledRows * layer.columns;
    const exponent = isFinal ? `, exponent about ${significant(layer.exponent[cell] ?? 0, 2)}` : "";
    if (name === "regular") words.push(`regular ${isFinal ? "cell" : "so far"}${frequency}`);
    else if (name === "chaotic") words.push(`chaotic cell${exponent}`);
    else words.push(name === "pending" ? "not yet decided" : "undecided");
  }
  return <output aria-live="off">{words.join(" · ")}</output>;
}

function Sharpness() {
  const band = portrait.value?.answer.value;
  const isDone = portrait.value?.state.value === "done";
  return (
    <div class="sharpness">
      <Status task={portrait.value} of="the portrait" progress={band && progressOf(band)} />
      {isDone && band && (
        <span>
          {count(band.columns)} × {count(band.rows)} orbits
        </span>
      )}
      <Check checked={scene.value.fine} onChange={(fine) => edit({ fine })}>
        Finer
      </Check>
    </div>
  );
}

function progressOf({ level, levels, columns, rows, row, settled, verdict }: Band): Progress {
  const done = (row + verdict.length / columns) / rows;
  if (settled || (level === levels - 1 && done === 1)) {
    return { text: "settling each cell", done: settled ? done : 0, total: 1 };
  }
  return { text: "sharpening", done: level + done, total: levels };
}
