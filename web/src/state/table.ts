/** The wall in the fields, and the last one that made a table, which all results are about. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import * as v from "valibot";
import type { Made, Preset, Shape, TableName, WallFields } from "../server/protocol";
import { Task } from "../server/task";
import { amend, edit, type Gesture } from "./address";
import { namesWithoutValue, UNNAMED, withNames } from "./constants";
import { part, type Scene, scene, type Wall, WallSchema, WHOLE } from "./scene";

/** `key` is its fields as one text. */
export type Table = Shape & TableName & { key: string };

type Need = "file" | "values" | "enter";

// So Back shows the last few at once.
const REMEMBERED_TABLES = 8;
const DRAFTING = Symbol("the fields make no table");

export const draft = signal<Wall | null>(null);
export const making = signal<Task<Made> | undefined>(undefined);
/** What the draft needs from the user before it is made. Each try has a new object. */
export const awaited = signal<{ need: Need } | null>(null);
/** The constants that typing has brought in, and that the user has not yet touched. */
export const newNames = signal<string[]>([]);

const made = signal<Table[]>([]);
const sceneWall = part("wall");
const sceneKey = computed(() => sceneWall.value && keyOf(sceneWall.value));

/** The scene's table, once the server has made it. */
export const table = computed(() => made.value.find(({ key }) => key === sceneKey.value) ?? null);

let lastSubject: Table | null = null;
/** The same, but it does not change when one wall is written in another way. Results follow it. */
export const subject = computed(() => {
  if (table.value?.identity !== lastSubject?.identity) lastSubject = table.value;
  return lastSubject;
});

/** What keeps the draft from making a table. */
const stuck = computed(() => {
  const state = making.value?.state.value;
  return state === "failed" || state === "cancelled" ? making.value : awaited.value;
});
/** Whether the fields hold another wall than the one that is shown. */
export const isBehind = computed(() => table.value !== null && scene.value.draft !== null);

// A draft that makes no table is a step of its own, so Back returns to the last good wall.
effect(() => {
  const wall = stuck.value && draft.peek();
  if (!wall || !table.peek()) return;
  const points = wall.points && { name: wall.points.name };
  untracked(() => edit({ draft: { ...wall, points } }, DRAFTING));
});

export const presetName = ({ group, name }: Preset) => `${group}: ${name}`;
export const wallOf = (fields: Preset["wall"]): Wall => v.parse(WallSchema, fields);
export const wallOfPreset = (each: Preset) => wallOf({ ...each.wall, preset: presetName(each) });

/**
 * Show that wall if it makes a table. Starts carry over, but what belongs to another wall goes.
 * While it `isUnconfirmed`, a formula with no angle is taken for an unfinished one.
 */
export function changeWall(typed: Wall, gesture: Gesture, isUnconfirmed: boolean): void {
  make(typed, isUnconfirmed, (wall, { identity }) => {
    const { wall: before, draft: unfinished, orbits } = scene.value;
    // Another fit of the same object moves its periodic orbits little, so they are refined anew.
    const keepsAll = identity === table.value?.identity || (wall.points && before?.points);
    const starts = orbits.map((orbit) => ({ ...orbit, circle: false }));
    const dropped = keepsAll ? {} : { orbits: starts, cycles: [], proof: null };
    const isNew = (name: string) =>
      newNames.value.includes(name) || !Object.hasOwn(before?.constants ?? {}, name);
    newNames.value = Object.keys(wall.constants).filter(isNew);
    edit({ wall, draft: null, ...dropped }, gesture, unfinished ? DRAFTING : gesture);
  });
}

/** Show that wall whole, with nothing drawn, unless it is the one that is shown. */
export function startAfresh(chosen: Wall): void {
  const cleared: Partial<Scene> = {
    window: WHOLE,
    orbits: [],
    cycles: [],
    proof: null,
    catalog: false,
  };
  [draft.value, newNames.value] = [chosen, []];
  make(chosen, true, (wall, { identity }) =>
    edit({ wall, draft: null, ...(identity === table.value?.identity ? {} : cleared) }),
  );
}

/** Make the wall that is in the scene already, and put any unfinished one back in the fields. */
export function restoreWall(stored: Wall): void {
  const unfinished = scene.value.draft;
  const points = unfinished?.points?.name === stored.points?.name ? stored.points : null;
  const shown = unfinished ? { ...unfinished, points } : stored;
  [draft.value, newNames.value] = [shown, []];
  make(stored, false, (wall) => {
    if (wall !== stored) amend({ wall });
    if (unfinished) changeWall(shown, undefined, true);
  });
}

/** Drop the work on a draft that has changed since. */
export function stopMaking(): void {
  if (!making.value?.isRunning) return;
  batch(() => {
    making.value?.cancel();
    making.value = undefined;
  });
}

function make(wall: Wall, isUnconfirmed: boolean, adopt: (wall: Wall, table: Table) => void): void {
  const [fields, key] = [fieldsOf(wall), keyOf(wall)];
  const isRetyped = JSON.stringify(wall.texts) !== JSON.stringify(scene.value.wall?.texts);
  const needsAngle = isUnconfirmed && isRetyped && wall.preset === null;
  const stop = (need: Need | null) => {
    making.value?.cancel();
    [making.value, awaited.value] = [undefined, need && { need }];
  };
  const hear = (answer: Made, id: number) => {
    if ("table" in answer) {
      const latest = { ...answer.table, id, wall: fields, key };
      const others = made.value.filter((each) => each !== table.value).slice(-REMEMBERED_TABLES);
      made.value = [...others, ...(table.value ? [table.value] : []), latest];
      return adopt(wall, latest);
    }
    const named = withNames(wall, answer.names);
    if (keyOf(named) !== key) {
      draft.value = named;
      make(named, isUnconfirmed, adopt);
    } else if (namesWithoutValue(wall).length > 0) {
      stop("values");
    } else if (needsAngle && !answer.hasVariable) {
      stop("enter");
    }
  };
  batch(() => {
    stop(null);
    const known = made.value.find((each) => each.key === key);
    if (lacksItsFile(wall)) stop("file");
    else if (known && (known.hasVariable || !needsAngle)) adopt(wall, known);
    else making.value = new Task<Made>({ action: "make", wall: fields }, hear);
  });
}

function lacksItsFile({ texts, points }: Wall): boolean {
  return !points && Object.keys(texts).every((key) => /^(columns|noise|tolerance)$/.test(key));
}

function valuesOf({ constants }: Wall): [string, string][] {
  return Object.entries(constants).map(([name, { value }]) => [name, value]);
}

function fieldsOf(wall: Wall): WallFields {
  const named = valuesOf(wall).filter(([name]) => name !== UNNAMED);
  return { texts: wall.texts, points: wall.points, constants: Object.fromEntries(named) };
}

function keyOf(wall: Wall): string {
  return JSON.stringify([wall.texts, wall.points, valuesOf(wall)]);
}
