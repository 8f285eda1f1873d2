/** The scene as the part of the address after #, which a browser never sends to a server. */

import { signal } from "@preact/signals";
import * as v from "valibot";
import { UNNAMED, USUAL_CONSTANT } from "./constants";
import { EMPTY, type Scene, SceneSchema, scene, type Wall, WallSchema } from "./scene";

const VERSION = 2;
// Browsers refuse to change the address very often.
const WRITE_DELAY_MS = 150;
const GESTURE_GAP_MS = 1000;

/**
 * A run of changes by one gesture is one step of the history. A name lasts until a pause, as of
 * the wheel. A symbol lasts for as long as it is used, as through one drag.
 */
export type Gesture = string | symbol | undefined;

/** Why the address could not be read, if it could not. */
export const addressFault = signal("");

let pending: number | undefined;
let last: { gesture?: Gesture; time: number } = { time: 0 };
let [written, writtenAt] = ["", 0];

/** Change the scene, in a new step of the history unless the last change was by `follows`. */
export function edit(change: Partial<Scene>, gesture?: Gesture, follows = gesture): void {
  const isRecent = typeof follows === "symbol" || performance.now() - last.time < GESTURE_GAP_MS;
  const goesOn = follows !== undefined && follows === last.gesture && isRecent;
  const isFirst = scene.peek().wall === null;
  last = { gesture, time: performance.now() };
  if (goesOn) {
    amend(change);
    return;
  }
  if (pending) write("replace");
  scene.value = { ...scene.peek(), ...change };
  // A damaged address stays, to be mended, until the user goes on.
  if (isFirst && addressFault.peek()) return;
  addressFault.value = "";
  write(isFirst ? "replace" : "assign");
}

/** Change the scene within the present step of the history. */
export function amend(change: Partial<Scene>): void {
  scene.value = { ...scene.peek(), ...change };
  const wait = writtenAt + WRITE_DELAY_MS - performance.now();
  if (wait > 0) pending ??= setTimeout(() => write("replace"), wait);
  else write("replace");
}

/** Whether the address has changed, other than by the page itself. */
export const hasMoved = () => location.hash !== written;

/** Put the address's scene in place, or else an empty one. */
export function readAddress(): void {
  forgetPending();
  [last, written] = [{ time: 0 }, location.hash];
  try {
    [scene.value, addressFault.value] = [addressedScene(), ""];
  } catch (error) {
    [scene.value, addressFault.value] = [EMPTY, (error as Error).message];
  }
}

function addressedScene(): Scene {
  if (location.hash.length <= 1) return EMPTY;
  let fields: unknown;
  try {
    fields = JSON.parse(decodeURIComponent(location.hash.slice(1)));
  } catch {
    throw new Error("it is cut short or damaged");
  }
  if (!v.is(v.object({ version: v.picklist([1, VERSION]) }), fields)) {
    throw new Error("it is not of a version that this release knows");
  }
  return checked(SceneSchema, fields.version === 1 ? fromVersion1(fields) : fields);
}

function checked<Schema extends v.GenericSchema>(schema: Schema, fields: unknown) {
  const { success, output, issues } = v.safeParse(schema, fields);
  if (!success) throw new Error(`its ${v.getDotPath(issues[0])} is wrong`);
  return output;
}

const Version1Schema = v.looseObject({
  wall: v.nullish(
    v.looseObject({ texts: WallSchema.entries.texts, parameter: v.nullish(v.string()) }),
  ),
  orbits: v.optional(v.array(v.looseObject({})), []),
});

/** It had one constant, colours by place in the list, and any comma in a list parted two numbers. */
function fromVersion1(fields: unknown): object {
  const { wall, orbits, ...rest } = checked(Version1Schema, fields);
  const coloured = { ...rest, orbits: orbits.map((orbit, colour) => ({ ...orbit, colour })) };
  if (!wall) return coloured;
  const texts = Object.entries(wall.texts).map(([key, text]) => [
    key,
    /^([xy]_(cos|sin)|centre)$/.test(key) ? text.replace(/,(?=\d)/g, ", ") : text,
  ]);
  const constant = { ...USUAL_CONSTANT, ...wall };
  const constants = { [UNNAMED]: constant, [wall.parameter ?? UNNAMED]: constant };
  return { ...coloured, wall: { ...wall, texts: Object.fromEntries(texts), constants } };
}

/** Through `location`, since Safari gives `history` a quota, which a file of points soon fills. */
function write(method: "assign" | "replace"): void {
  forgetPending();
  const short = (wall: Wall | null) => wall && lessDefaults(wall, v.getDefaults(WallSchema));
  const { wall, draft } = scene.peek();
  const fields = { ...scene.peek(), wall: short(wall), draft: short(draft) };
  const text = JSON.stringify({ version: VERSION, ...lessDefaults(fields, EMPTY) });
  written = `#${encodeURIComponent(text).replaceAll("%3A", ":").replaceAll("%2C", ",")}`;
  if (written === location.hash) return;
  writtenAt = performance.now();
  location[method](written);
}

function lessDefaults(fields: object, defaults: Record<string, unknown>): object {
  const differs = ([key, value]: [string, unknown]) =>
    JSON.stringify(value) !== JSON.stringify(defaults[key]);
  return Object.fromEntries(Object.entries(fields).filter(differs));
}

function forgetPending(): void {
  clearTimeout(pending);
  pending = undefined;
}
