/** Changes to the wall's fields, and when each is sent. */

import { paced } from "./pacing";
import { awaitsPicture } from "./portrait";
import type { Wall } from "./scene";
import { changeWall, draft, making, startAfresh } from "./table";

const TYPING_PAUSE_MS = 450;

let typing: number | undefined;
const slide = paced<Wall>(
  () => making.value?.isRunning || awaitsPicture.value,
  (wall) => changeWall(wall, "slider"),
);

/** Typing is sent after a pause, a slider at the pace of its pictures, and the rest at once. */
export function editWall(change: Partial<Wall>, by: "typing" | "slider" | "choice"): void {
  if (!draft.value) return;
  const wall = { ...draft.value, ...change };
  draft.value = wall;
  clearTimeout(typing);
  slide(by === "slider" ? wall : null);
  if (by === "typing") typing = setTimeout(() => changeWall(wall, "typing"), TYPING_PAUSE_MS);
  if (by === "choice") changeWall(wall);
}

export function chooseWall(wall: Wall): void {
  dropWallEdits();
  startAfresh(wall);
}

export function dropWallEdits(): void {
  clearTimeout(typing);
  slide(null);
}
