/** The scene as the part of the address after #, which a browser never sends to a server. */

import { signal } from "@preact/signals";
import * as v from "valibot";
import { EMPTY, type Scene, SceneSchema, scene, WallSchema } from "./scene";

const VERSION = 1;
// Browsers refuse to change the address very often, and a drag should be one step back.
const WRITE_DELAY_MS = 150;
const GESTURE_GAP_MS = 1000;

/** Why the address could not be read, if it could not. */
export const addressFault = signal("");

let pending: { timer: number; write: () => void } | undefined;
let last = { gesture: "", time: 0 };

/** Change the scene. A run of changes by one `gesture` makes a single entry of the history. */
export function edit(change: Partial<Scene>, gesture = ""): void {
  const goesOn = gesture !== "" && gesture === last.gesture;
  const isNewEntry = !(goesOn && performance.now() - last.time < GESTURE_GAP_MS);
  if (isNewEntry) pending?.write();
  const isFirst = scene.peek().wall === null;
  scene.value = { ...scene.peek(), ...change };
  // A damaged address stays, to be mended, until the user goes on.
  if (isFirst && addressFault.peek()) return;
  addressFault.value = "";
  last = { gesture, time: performance.now() };
  if (isNewEntry) {
    write(isFirst ? "replaceState" : "pushState");
  } else if (!pending) {
    const replace = () => write("replaceState");
    pending = { timer: setTimeout(replace, WRITE_DELAY_MS), write: replace };
  }
}

/** Put the address's scene in place, or else an empty one. */
export function readAddress(): void {
  forgetPending();
  last = { gesture: "", time: 0 };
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
  if (!v.is(v.object({ version: v.literal(VERSION) }), fields)) {
    throw new Error("it is not of a version that this release knows");
  }
  const { success, output, issues } = v.safeParse(SceneSchema, fields);
  if (!success) throw new Error(`its ${v.getDotPath(issues[0])} is wrong`);
  return output;
}

function write(method: "pushState" | "replaceState"): void {
  forgetPending();
  const { wall } = scene.peek();
  const fields = { ...scene.peek(), wall: wall && lessDefaults(wall, v.getDefaults(WallSchema)) };
  const text = JSON.stringify({ version: VERSION, ...lessDefaults(fields, EMPTY) });
  const hash = `#${encodeURIComponent(text).replaceAll("%3A", ":").replaceAll("%2C", ",")}`;
  if (hash !== location.hash) history[method](null, "", hash);
}

function lessDefaults(fields: object, defaults: Record<string, unknown>): object {
  const differs = ([key, value]: [string, unknown]) =>
    JSON.stringify(value) !== JSON.stringify(defaults[key]);
  return Object.fromEntries(Object.entries(fields).filter(differs));
}

function forgetPending(): void {
  clearTimeout(pending?.timer);
  pending = undefined;
}
