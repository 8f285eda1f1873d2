import type { Format } from "../../server/protocol";
import { dropExport, type Export, exports, exportView } from "../../state/exporting";
import { table } from "../../state/table";
import { Status } from "../Status";

const FORMATS: Record<Format, [name: string, description: string]> = {
  pdf: ["Figure as PDF", "both pictures, fit for a paper"],
  png: ["Figure as PNG", "the same, as pixels"],
  data: ["Data", "the numbers, as NetCDF and CSV"],
  config: ["Config", "for billiard-tangles run"],
  python: ["Python", "a script that reproduces this view"],
};

export function ExportMenu() {
  return (
    <>
      <button type="button" popovertarget="exports" disabled={!table.value}>
        Export
      </button>
      <div id="exports" class="menu" popover="auto">
        {Object.entries(FORMATS).map(([format, [name, description]]) => (
          <button
            key={format}
            class="format"
            type="button"
            popovertarget="exports"
            popovertargetaction="hide"
            onClick={() => exportView(format as Format)}
          >
            <b>{name}</b> <small>{description}</small>
          </button>
        ))}
        <small>The page's address holds this view too.</small>
      </div>
    </>
  );
}

/** Each export that is being made, or that has something to say. */
export function ExportNotices() {
  return (
    <ul class="exports">
      {exports.value.map((each) => (
        <Notice key={each.task.id} subject={each} />
      ))}
    </ul>
  );
}

function Notice({ subject }: { subject: Export }) {
  const { format, task } = subject;
  if (task.state.value === "done" && task.notes.value.length === 0) return null;
  const drop = () => dropExport(subject);
  return (
    <li>
      <b>{FORMATS[format][0]}</b>
      <div>
        <Status task={task} of="the export" onCancel={drop} />
      </div>
      {!task.isRunning && (
        <button type="button" class="quiet" aria-label="Close the notice" onClick={drop}>
          ×
        </button>
      )}
    </li>
  );
}
