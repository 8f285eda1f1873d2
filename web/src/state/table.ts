/** The wall in the fields, and the last one that made a table. Only that one enters the scene. */

import { batch, computed, signal } from "@preact/signals";
import * as v from "valibot";
import type { Made, Preset, Shape, WallFields } from "../server/protocol";
import { Task } from "../server/task";
import { edit } from "./address";
import { part, type Scene, scene, type Wall, WallSchema, WHOLE } from "./scene";

/** Questions name it by `id`. `key` is its fields. */
export type Table = Shape & { id: number; key: string; parameter: string | null };

export const draft = signal<Wall | null>(null);
/** The name that varies in the draft. */
export const parameter = signal<string | null>(null);
export const making = signal<Task<Made> | undefined>(undefined);

const made = signal<Table | null>(null);
const sceneWall = part("wall");
const sceneKey = computed(() => sceneWall.value && keyOf(sceneWall.value));

/** The scene's table, once the server has made it. */
export const table = computed(() => (made.value?.key === sceneKey.value ? made.value : null));

export function wallOf(preset: Preset): Wall {
  return v.parse(WallSchema, preset.wall);
}

/** Show that wall if it makes a table. Starts carry over, but what belongs to the old one goes. */
export function changeWall(wall: Wall, gesture = ""): void {
  make(wall, () => {
    const orbits = scene.value.orbits.map(({ start }) => ({ start, circle: false }));
    const dropped = keyOf(wall) === sceneKey.value ? {} : { orbits, cycles: [], proof: null };
    edit({ wall, ...dropped }, gesture);
  });
}

/** Show that wall whole, with nothing drawn. */
export function startAfresh(wall: Wall): void {
  const cleared: Partial<Scene> = { orbits: [], cycles: [], proof: null, catalog: false };
  draft.value = wall;
  make(wall, () => edit({ wall, window: WHOLE, ...cleared }));
}

/** Make the wall that is in the scene already. */
export function restoreWall(wall: Wall): void {
  draft.value = wall;
  make(wall, () => {});
}

/** A new connection knows nothing of the old one's tables. */
export function forgetTable(): void {
  made.value = null;
}

function make(wall: Wall, adopt: () => void): void {
  const key = keyOf(wall);
  batch(() => {
    making.value?.cancel();
    if (made.value?.key === key) {
      [making.value, parameter.value] = [undefined, made.value.parameter];
      return adopt();
    }
    making.value = new Task<Made>({ action: "make", wall: fieldsOf(wall) }, (answer, id) => {
      parameter.value = answer.parameter;
      if (answer.table) {
        made.value = { ...answer.table, id, key, parameter: answer.parameter };
        adopt();
      }
    });
  });
}

function fieldsOf({ texts, points, parameter, value }: Wall): WallFields {
  return { texts, points, parameter, value };
}

function keyOf(wall: Wall): string {
  return JSON.stringify(fieldsOf(wall));
}
