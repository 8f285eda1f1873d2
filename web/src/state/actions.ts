/** What a click or a key does to the scene, where that needs the server or several steps. */

import { batch, effect, signal } from "@preact/signals";
import { welcome } from "../server/connection";
import type { Answers, Click, Kind, Questions } from "../server/protocol";
import { ask, foretell, type Task } from "../server/task";
import { edit } from "./address";
import { type Choice, choose, chosen, isPlaying } from "./ball";
import { type Coordinates, type Cycle, type Scene, type Start, scene } from "./scene";
import { table } from "./table";
import { clamp, edgesOf, LARGEST_R, windowAround } from "./window";

// Two refinements of one orbit agree far better than this.
const SAME_POINT = 1e-9;

/** What a click starts. */
export const tool = signal<"orbit" | "periodic">("orbit");
/** The latest request whose answer will change the scene. */
export const errand = signal<Task<unknown> | undefined>(undefined);

const unanswered = new Set<Task<unknown>>();
effect(() => (table.value ? dropErrands : undefined));

export function dropErrands(): void {
  for (const task of unanswered) task.cancel();
  unanswered.clear();
  errand.value = undefined;
}

function run<K extends Kind>(kind: K, question: Questions[K], then: (answer: Answers[K]) => void) {
  if (!table.value) return;
  for (const task of unanswered) if (!task.isRunning) unanswered.delete(task);
  const task = ask(table.value.id, kind, question, then) as Task<unknown>;
  unanswered.add(task);
  errand.value = task;
}

export function clickPhaseSpace(across: number, r: number): void {
  launch({ across: clamp(across, 0, 1), r: clamp(r, -LARGEST_R, LARGEST_R) });
}

/** The scene changes only once the path is here, so that one frame shows it all. */
export function launch(click: Click): void {
  const [{ coordinates, bounces }, id, wanted] = [scene.value, table.value?.id ?? 0, tool.value];
  run("launch", { click, coordinates, bounces }, ({ start, path }) => {
    if (wanted === "periodic") return findPeriodic(start);
    foretell(id, "trajectory", { start, coordinates, bounces }, path);
    add("orbits", { start, circle: false });
  });
}

export function findPeriodic(start: Start): void {
  run("nearest", { start, period: scene.value.period }, ({ theta, r }) =>
    addCycle({ theta: [...theta], r: [...r] }),
  );
}

function addCycle(cycle: Cycle): void {
  const isFirstPoint = (theta: number, r = 0) =>
    Math.hypot(Math.sin(Math.PI * (theta - (cycle.theta[0] ?? 0))), r - (cycle.r[0] ?? 0)) <
    SAME_POINT;
  const index = scene.value.cycles.findIndex(({ cycle: { theta, r } }) =>
    theta.some((each, k) => isFirstPoint(each, r[k])),
  );
  if (index >= 0) choose({ list: "cycles", index });
  else add("cycles", { cycle, manifolds: null, lobes: false });
}

/** The oldest makes room when the list is full. */
function add<List extends Choice["list"]>(list: List, item: Scene[List][number]): void {
  const items = [...scene.value[list], item].slice(-(welcome.value?.limits.MAX_ORBITS ?? 1));
  const isFirst = scene.value.orbits.length + scene.value.cycles.length === 0;
  batch(() => {
    edit({ [list]: items });
    choose({ list, index: items.length - 1 });
    if (isFirst) isPlaying.value = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  });
}

export function change<List extends Choice["list"]>(
  list: List,
  index: number,
  fields: Partial<Scene[List][number]>,
  gesture = "",
): void {
  const items = scene.value[list].map((item, k) => (k === index ? { ...item, ...fields } : item));
  edit({ [list]: items }, gesture);
}

export function remove({ list, index }: Choice): void {
  const open = chosen.value;
  batch(() => {
    edit({ [list]: scene.value[list].toSpliced(index, 1) });
    if (open?.list === list && open.index > index) choose({ list, index: open.index - 1 });
  });
}

export function clearOrbits(): void {
  dropErrands();
  edit({ orbits: [], cycles: [] });
}

/** The window keeps its centre and its height. */
export function changeCoordinates(to: Coordinates): void {
  const { coordinates, window } = scene.value;
  const { left, right, bottom, top } = edgesOf(window);
  if (window.width === 1) {
    edit({ coordinates: to });
    return;
  }
  run("locate", { coordinates, across: (left + right) / 2 }, (centre) => {
    edit({ coordinates: to, window: windowAround(centre[to], (bottom + top) / 2, window.width) });
  });
}
