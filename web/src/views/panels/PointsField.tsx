import { useSignal } from "@preact/signals";
import { count } from "../../format";
import { welcome } from "../../server/connection";
import { loadPoints } from "../../state/editing";
import type { Wall } from "../../state/scene";

/** The browser reads the file. The server is given its content, and never a path. */
export function PointsField({ wall }: { wall: Wall }) {
  const fault = useSignal("");
  const load = (file: File) => {
    const most = welcome.value?.limits.MAX_FILE_BYTES ?? 0;
    fault.value = "";
    if (file.size > most) {
      fault.value = `${file.name} has more than ${count(most)} bytes, which an address cannot hold. Name it in a config, and start the explorer with --configfile.`;
      return;
    }
    const reader = new FileReader();
    reader.onerror = () => {
      fault.value = `${file.name} could not be read.`;
    };
    reader.onload = () => {
      const content = String(reader.result).split(";base64,")[1] ?? "";
      loadPoints({ name: file.name, content });
    };
    reader.readAsDataURL(file);
  };
  return (
    <>
      <label class="file">
        <input
          type="file"
          aria-label="Load a file of points"
          onChange={({ currentTarget: field }) => {
            const file = field.files?.[0];
            if (file) load(file);
            field.value = ""; // so that the same file can be chosen again, once it is mended
          }}
        />
        <span class="button">Load a file…</span>
        <span>{wall.points?.name ?? "with x and y on each line, in order"}</span>
      </label>
      {fault.value && (
        <p class="fault" role="alert">
          {fault}
        </p>
      )}
    </>
  );
}
