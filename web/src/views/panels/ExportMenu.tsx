import type { Format } from "../../server/protocol";
import { exporting, exportView } from "../../state/exporting";
import { table } from "../../state/table";
import { Status } from "../Status";

const FORMATS: [Format, string, string][] = [
  ["pdf", "Figure as PDF", "both pictures, fit for a paper"],
  ["png", "Figure as PNG", "the same, as pixels"],
  ["data", "Data", "the numbers, as NetCDF and CSV"],
  ["config", "Config", "for billiard-tangles run"],
  ["python", "Python", "a script that reproduces this view"],
];

export function ExportMenu() {
  return (
    <>
      <Status task={exporting.value} of="the export" />
      <button type="button" popovertarget="exports" disabled={!table.value}>
        Export
      </button>
      <div id="exports" class="menu" popover="auto">
        {FORMATS.map(([format, name, description]) => (
          <button
            key={format}
            class="format"
            type="button"
            popovertarget="exports"
            popovertargetaction="hide"
            onClick={() => exportView(format)}
          >
            <b>{name}</b> <small>{description}</small>
          </button>
        ))}
        <small>The page's address holds this view too.</small>
      </div>
    </>
  );
}
