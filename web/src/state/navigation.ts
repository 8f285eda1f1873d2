/** Opens the scene in the address: at the start, on Back and Forward, and on a new connection. */

import { batch, effect, untracked } from "@preact/signals";
import { welcome } from "../server/connection";
import { dropErrands } from "./actions";
import { readAddress } from "./address";
import { dropWallEdits } from "./editing";
import { scene } from "./scene";
import { forgetTable, restoreWall, startAfresh, wallOf } from "./table";

export function followAddress(): void {
  readAddress();
  addEventListener("popstate", () =>
    batch(() => {
      dropWallEdits();
      dropErrands();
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

function showWall(): void {
  const first = welcome.value?.presets[0];
  if (first && scene.value.wall) restoreWall(scene.value.wall);
  else if (first) startAfresh(wallOf(first));
}
