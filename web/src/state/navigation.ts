/** Opens the scene in the address: at the start, and on Back and Forward. */

import { batch, effect, untracked } from "@preact/signals";
import { welcome } from "../server/connection";
import { dropErrands } from "./actions";
import { hasMoved, readAddress } from "./address";
import { dropWallEdits } from "./editing";
import { stopGrowing } from "./growth";
import { scene } from "./scene";
import { restoreWall, startAfresh, wallOfPreset } from "./table";

export function followAddress(): void {
  readAddress();
  addEventListener("popstate", () => {
    if (!hasMoved()) return;
    batch(() => {
      dropWallEdits();
      dropErrands();
      stopGrowing();
      readAddress();
      showWall();
    });
  });
  effect(() => {
    if (welcome.value) untracked(showWall);
  });
}

function showWall(): void {
  const first = welcome.value?.presets[0];
  if (first && scene.value.wall) restoreWall(scene.value.wall);
  else if (first) startAfresh(wallOfPreset(first));
}
