/** Saves the view as a file. */

import { signal } from "@preact/signals";
import type { Format, View } from "../server/protocol";
import { ask, type Task, type TaskOf } from "../server/task";
import { grid, scale } from "./portrait";
import * as results from "./results";
import { scene } from "./scene";
import { table } from "./table";

// The browser has long since taken the file by then.
const KEEP_FILE_MS = 60_000;

export const exporting = signal<TaskOf<"export"> | undefined>(undefined);

/** It is of the view as it is now, whatever the user goes on to. */
export function exportView(format: Format): void {
  if (!table.value) return;
  exporting.value?.cancel();
  exporting.value = ask(table.value.id, "export", { format, view: shownView() }, (file) =>
    save(file.name, file.mediaType, file.content),
  );
}

export function save(name: string, type: string, content: Uint8Array): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content.slice()], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_FILE_MS);
}

/** What failed or was cancelled is left out, but for any earlier answer that is still drawn. */
function shownView(): View {
  const { colouring, bounces, orbits, cycles, period, proof } = scene.value;
  const stands = (task?: Pick<Task<unknown>, "state">) =>
    task?.state.value === "done" || task?.state.value === "running";
  return {
    grid: grid.value,
    colouring,
    scale: scale.value,
    bounces,
    orbits: orbits
      .map(({ start }, k) => ({ start, circle: stands(results.circles.value[k]) }))
      .filter((_, k) => results.trajectories.value[k]?.answer.value),
    cycles: cycles
      .map(({ cycle, manifolds }, k) => ({
        cycle,
        manifolds: stands(results.manifolds.value[k])
          ? manifolds
          : (results.manifolds.value[k]?.answer.value?.bounces ?? null),
        lobes: stands(results.lobes.value[k]),
      }))
      .filter((_, k) => stands(results.periodic.value[k])),
    catalog: stands(results.catalog.value) ? period : null,
    proof: stands(results.proof.value) ? proof : null,
  };
}
