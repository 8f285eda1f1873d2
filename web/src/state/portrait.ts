/** The portrait of the window. It is asked for afresh whenever the table or the window changes. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import { quantile } from "d3-array";
import { type Band, type Grid, Verdict } from "../server/protocol";
import { ask, type TaskOf } from "../server/task";
import { ABSENT, Layer } from "./layer";
import { paced } from "./pacing";
import { part, scene } from "./scene";
import { subject as table } from "./table";
import { clamp, edgesOf } from "./window";

// These do not follow the screen, so an address gives the same numbers everywhere.
const USUAL_GRID = { columns: 400, rows: 300 };
const FINE_GRID = { columns: 880, rows: 660 };
const MOST_LAYERS = 6;
// The colour bar spans at least this many errors of a cell's frequency, so it shows no noise.
const [ERRORS_A_SCALE, LEAST_FREQUENCY_SPAN] = [50, 2e-9];
const LEAST_TOP_EXPONENT = 0.01;
// A scale needs only some cells of a large grid. A prime stride visits every column.
const [MANY_CELLS, STRIDE] = [50_000, 23];

const coordinates = part("coordinates");
const colouring = part("colouring");
/** Only the layers of one subject may be drawn together. */
const subject = computed(() => `${table.value?.id} ${coordinates.value}`);
const gridText = computed(() => {
  const { coordinates, window, fine } = scene.value;
  return JSON.stringify({
    coordinates,
    window: edgesOf(window),
    ...(fine ? FINE_GRID : USUAL_GRID),
  });
});
export const grid = computed((): Grid => JSON.parse(gridText.value));

export const portrait = signal<TaskOf<"portrait"> | undefined>(undefined);
export const awaitsPicture = computed(
  () => portrait.value?.isRunning === true && !portrait.value.answer.value,
);

/** How far any portrait of the table has come. One that has ended will come no further. */
const reached = signal({ table: 0, isSharp: false });
export const furthestStage = computed(() => {
  if (reached.value.table !== table.value?.id) return "coarse";
  return reached.value.isSharp ? "sharp" : "sharpening";
});

const received = signal({ subject: "", layers: [] as Layer[] });
/** The latest grid that is full. It is wrapped anew whenever its cells change. */
const sampled = signal<{ layer: Layer } | undefined>(undefined);

/** What may be drawn, from coarse to fine. An earlier window's stay until the new ones are finer. */
export const layers = computed(() =>
  received.value.subject === subject.value
    ? received.value.layers.toSorted((a, b) => b.cellWidth - a.cellWidth)
    : [],
);

/** The two ends of the colour bar. In a zoom it spans the middle 99% of the frequencies. */
export const scale = computed((): [number, number] => {
  const layer = sampled.value?.layer;
  if (layer && colouring.value === "exponent") {
    const top = quantile(valuesOf(layer, "exponent", [Verdict.chaotic]), 0.999);
    return [0, top ?? LEAST_TOP_EXPONENT];
  }
  if (!layer || layer.edges.right - layer.edges.left === 1) return [0, 1];
  const coloured = [Verdict.regular, Verdict.pending];
  const frequencies = valuesOf(layer, "frequency", coloured);
  const [low = 0, high = 1] = [0.005, 0.995].map((share) => quantile(frequencies, share));
  const error = quantile(valuesOf(layer, "frequencyError", coloured), 0.5) ?? 0;
  const margin =
    Math.max(0, clamp(ERRORS_A_SCALE * error, LEAST_FREQUENCY_SPAN, 1) - (high - low)) / 2;
  return [Math.max(low - margin, 0), Math.min(high + margin, 1)];
});

function valuesOf(
  layer: Layer,
  name: "frequency" | "frequencyError" | "exponent",
  verdicts: number[],
): number[] {
  const stride = layer.verdict.length > MANY_CELLS ? STRIDE : 1;
  const values = [];
  for (let cell = 0; cell < layer.verdict.length; cell += stride) {
    if (verdicts.includes(layer.verdict[cell] ?? ABSENT)) values.push(layer[name][cell] ?? 0);
  }
  return values;
}

function request(asked: Grid): void {
  const levels: Layer[] = [];
  const about = subject.value;
  const receive = (band: Band) => {
    const layer = levels[band.level] ?? new Layer(asked.window, band.columns, band.rows);
    levels[band.level] = layer;
    layer.add(band);
    const others = received.value.subject === about ? received.value.layers : [];
    const isLast = band.level === band.levels - 1;
    const kept = others.filter(
      (other) =>
        other !== layer && !(layer.isFull && (isLast || other.cellWidth >= layer.cellWidth)),
    );
    received.value = { subject: about, layers: [...kept, layer].slice(-MOST_LAYERS) };
    if (layer.isFull) sampled.value = { layer };
  };
  portrait.value?.cancel();
  portrait.value = table.value ? ask(table.value, "portrait", { grid: asked }, receive) : undefined;
}

effect(() => {
  const band = portrait.value?.answer.value;
  const isSharp = portrait.value?.isRunning === false || band?.settled === true;
  const id = table.peek()?.id ?? 0;
  if (isSharp || (band?.level && reached.peek().table !== id))
    reached.value = { table: id, isSharp };
});

const follow = paced<Grid>(
  () => awaitsPicture.value,
  (asked) => batch(() => request(asked)),
);
let lastSubject = "";
effect(() => {
  const [about, asked] = [subject.value, grid.value];
  untracked(() => {
    follow(about === lastSubject ? asked : null);
    if (about !== lastSubject) request(asked);
    lastSubject = about;
  });
});
