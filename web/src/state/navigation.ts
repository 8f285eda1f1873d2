/** Opens the scene in the address: at the start, on Back and Forward, and on a new connection. */

import { batch, effect, signal, untracked } from "@preact/signals";
import { welcome } from "../server/connection";
import { addressedScene } from "./address";
import { dropWallEdits } from "./editing";
import { EMPTY, scene } from "./scene";
import { forgetTable, restoreWall, startAfresh, wallOf } from "./table";

/** Why the address could not be read, if it could not. */
export const addressFault = signal("");

export function followAddress(): void {
  readAddress();
  addEventListener("popstate", () =>
    batch(() => {
      dropWallEdits();
      readAddress();
      showWall();
    }),
  );
  effect(() => {
    if (welcome.value) {
      untracked(() => {
        forgetTable();
        showWall();
      });
    }
  });
}

function readAddress(): void {
  try {
    [scene.value, addressFault.value] = [addressedScene(), ""];
  } catch (error) {
    [scene.value, addressFault.value] = [EMPTY, (error as Error).message];
  }
}

function showWall(): void {
  const first = welcome.value?.presets[0];
  if (first && scene.value.wall) restoreWall(scene.value.wall);
  else if (first) startAfresh(wallOf(first));
}
