/** Changes to the wall's fields, and when each is sent. */

import { paced } from "./pacing";
import { awaitsPicture } from "./portrait";
import { type Constant, scene, type Wall } from "./scene";
import { changeWall, draft, making, newNames, startAfresh, stopMaking } from "./table";

const TYPING_PAUSE_MS = 450;

/** Typing is sent after a pause, a slider at the pace of its pictures, and the rest at once. */
type Means = "typing" | "slider" | "choice";

let typing: number | undefined;
const slide = paced<Wall>(
  () => making.value?.isRunning || awaitsPicture.value,
  (wall) => changeWall(wall, "slider", true),
);

export function editWall(change: Partial<Wall>, by: Means): void {
  if (!draft.value) return;
  const wall = { ...draft.value, ...change };
  draft.value = wall;
  clearTimeout(typing);
  slide(by === "slider" ? wall : null);
  if (by === "choice") changeWall(wall, undefined, false);
  if (by === "typing") {
    stopMaking();
    typing = setTimeout(() => changeWall(wall, "typing", true), TYPING_PAUSE_MS);
  }
}

export function editText(key: string, text: string): void {
  editWall({ texts: { ...draft.value?.texts, [key]: text }, preset: null }, "typing");
}

export function editConstant(name: string, constant: Constant, by: Means): void {
  newNames.value = newNames.value.filter((other) => other !== name);
  editWall({ constants: { ...draft.value?.constants, [name]: constant } }, by);
}

/** A file that replaces another, or that an address asks for, keeps the view. */
export function loadPoints(points: Wall["points"]): void {
  if (scene.value.wall?.points) editWall({ points, preset: null }, "choice");
  else if (draft.value) chooseWall({ ...draft.value, points, preset: null });
}

export function chooseWall(wall: Wall): void {
  dropWallEdits();
  startAfresh(wall);
}

export function dropWallEdits(): void {
  clearTimeout(typing);
  slide(null);
}
