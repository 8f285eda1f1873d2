/** Saves the view as a file. */

import { effect, signal } from "@preact/signals";
import type { Format, View } from "../server/protocol";
import { ask, type Task, type TaskOf } from "../server/task";
import { chosen } from "./ball";
import { grid, scale } from "./portrait";
import * as results from "./results";
import { scene } from "./scene";
import { subject, table } from "./table";

// The browser has long since taken the file by then.
const KEEP_FILE_MS = 60_000;

export type Export = { format: Format; task: TaskOf<"export"> };

/** Those that are being made, and those that have something to say. */
export const exports = signal<Export[]>([]);

// What an export has to say goes with its table.
effect(() => (subject.value ? () => keepExports(({ task }) => task.isRunning) : undefined));

/** It is of the view as it is now, whatever the user goes on to. */
export function exportView(format: Format): void {
  if (!table.value) return;
  const task = ask(table.value, "export", { format, view: shownView() }, (file) =>
    save(file.name, file.mediaType, file.content),
  );
  exports.value = [...exports.value.filter((each) => each.task.isRunning), { format, task }];
}

export function dropExport(unwanted: Export): void {
  unwanted.task.cancel();
  keepExports((each) => each !== unwanted);
}

function keepExports(isKept: (each: Export) => boolean): void {
  exports.value = exports.peek().filter(isKept);
}

export function save(name: string, type: string, content: Uint8Array): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content.slice()], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_FILE_MS);
}

/** What failed is left out, but for any earlier answer that is still drawn. */
function shownView(): View {
  const { colouring, bounces, orbits, cycles, period, proof } = scene.value;
  const stands = (task?: Pick<Task<unknown>, "state">) =>
    task?.state.value === "done" || task?.state.value === "running";
  const drawn = orbits.filter((_, k) => results.trajectories.value[k]?.answer.value);
  const open = drawn.findIndex(
    (orbit) => chosen.value?.list === "orbits" && orbit === orbits[chosen.value.index],
  );
  return {
    chosen: open < 0 ? null : open,
    grid: grid.value,
    colouring,
    scale: scale.value,
    bounces,
    orbits: drawn.map((orbit) => ({
      ...orbit,
      circle: stands(results.circles.value[orbits.indexOf(orbit)]),
    })),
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
