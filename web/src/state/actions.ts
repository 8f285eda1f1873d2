/**
 * What a click or a key does to the scene, where that needs the server or several steps.
 *
 * An action ends in an `edit` of the scene. results.ts watches the scene, and asks for what is new.
 */

import { batch, computed, effect, signal } from "@preact/signals";
import { range } from "d3-array";
import { welcome } from "../server/connection";
import type { Answers, Click, Kind, Questions } from "../server/protocol";
import { ask, foretell, type Task } from "../server/task";
import { edit, type Gesture } from "./address";
import { bounce, choose, chosen, isPlaying } from "./ball";
import {
  type Choice,
  type Coordinates,
  type Cycle,
  part,
  type Scene,
  type Start,
  scene,
} from "./scene";
import { subject } from "./table";
import { clamp, edgesOf, isInView, LARGEST_R, windowAround } from "./window";

// Two refinements of one orbit agree far better than this.
const SAME_POINT = 1e-9;
// How far a click may miss, as a share of the window: about four pixels.
const REACH = 0.007;

/** What a click starts. */
export const tool = signal<"orbit" | "periodic">("orbit");

const errands = signal<Task<unknown>[]>([]);
/** Of the requests whose answers will change the scene: one that is running, or else the last. */
export const errand = computed(
  () => errands.value.find((task) => task.isRunning) ?? errands.value.at(-1),
);
effect(() => (subject.value ? dropErrands : undefined));

/** What there is to say about the last periodic orbit that was found. */
export const remark = signal("");
const [shown, period] = [part("window"), part("period")];
effect(() => {
  if (shown.value && period.value) remark.value = "";
});

export function dropErrands(): void {
  for (const task of errands.peek()) task.cancel();
  [errands.value, remark.value] = [[], ""];
}

function run<K extends Kind>(kind: K, question: Questions[K], then: (answer: Answers[K]) => void) {
  if (!subject.value) return;
  const task = ask(subject.value, kind, question, then) as Task<unknown>;
  [errands.value, remark.value] = [[...errands.value.filter((each) => each.isRunning), task], ""];
}

export function clickPhaseSpace(across: number, r: number): void {
  launch({ across: clamp(across, 0, 1), r: clamp(r, -LARGEST_R, LARGEST_R) });
}

/** The scene changes only once the path is here, so that one frame shows it all. */
export function launch(click: Click): void {
  const [{ coordinates, bounces }, table, wanted] = [scene.value, subject.value, tool.value];
  if (!table) return;
  run("launch", { click, coordinates, bounces }, ({ start, path }) => {
    if (wanted === "periodic") return findPeriodic(start);
    foretell(table, "trajectory", { start, coordinates, bounces }, path);
    addOrbit(start);
  });
}

export function findPeriodic(start: Start): void {
  const { coordinates, period, window } = scene.value;
  const question = { start, coordinates, period, reach: REACH * window.width };
  run("nearest", question, ({ theta, r, across, isWithinReach }) => {
    addCycle({ theta: [...theta], r: [...r] });
    const isSeen = isInView(scene.value.window, across, r[0] ?? 0);
    const place = isSeen ? "is marked" : "lies outside this view";
    const advice = isWithinReach ? "" : " Raise “to period” to look for a nearer one.";
    if (advice || !isSeen)
      remark.value = `The nearest orbit up to period ${period} ${place}.${advice}`;
  });
}

/** It takes the first colour that no other orbit has. */
function addOrbit(start: Start): void {
  const { orbits } = scene.value;
  const index = orbits.findIndex(
    ({ start: { theta, r } }) => theta === start.theta && r === start.r,
  );
  const taken = withRoom(orbits).map(({ colour }) => colour);
  const colour = range(taken.length + 1).find((each) => !taken.includes(each)) ?? 0;
  if (index >= 0) choose({ list: "orbits", index });
  else add("orbits", { start, circle: false, colour });
}

/** Its entry in views/panels/CyclesPanel.tsx has the boxes that set `manifolds` and `lobes`. */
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

/** The oldest makes room when a list is full. */
function withRoom<Item>(items: Item[]): Item[] {
  return items.slice(1 - (welcome.value?.limits.MAX_ORBITS ?? 2));
}

function add<List extends Choice["list"]>(list: List, item: Scene[List][number]): void {
  const items = [...withRoom<Scene[List][number]>(scene.value[list]), item];
  const isFirst = scene.value.orbits.length + scene.value.cycles.length === 0;
  batch(() => {
    edit({ [list]: items, choice: { list, index: items.length - 1 } });
    bounce.value = 0;
    if (isFirst) isPlaying.value = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  });
}

export function change<List extends Choice["list"]>(
  list: List,
  index: number,
  fields: Partial<Scene[List][number]>,
  gesture?: Gesture,
): void {
  const items = scene.value[list].map((item, k) => (k === index ? { ...item, ...fields } : item));
  edit({ [list]: items }, gesture);
}

export function remove({ list, index }: Choice): void {
  const open = chosen.value;
  const choice = open?.list === list && open.index > index ? { list, index: open.index - 1 } : open;
  edit({ [list]: scene.value[list].toSpliced(index, 1), choice });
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
