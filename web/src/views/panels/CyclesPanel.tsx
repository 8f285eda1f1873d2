/** Periodic orbits, with their manifolds and lobes. explorer/answers/periodic.py computes them. */

import { fixed, placesWithin, withAnyError } from "../../format";
import { welcome } from "../../server/connection";
import type { Answers } from "../../server/protocol";
import { change, dropErrands } from "../../state/actions";
import { edit } from "../../state/address";
import { cancelGrowth, growing, startGrowing, stopGrowing } from "../../state/growth";
import * as results from "../../state/results";
import { type Cycle, part, type Scene } from "../../state/scene";
import { table } from "../../state/table";
import { Check, Facts } from "../controls";
import { NumberField } from "../NumberField";
import { Marker } from "../pictures/Legend";
import { Status } from "../Status";
import { Entry } from "./Entry";

const POINT_PLACES = 8;

const [cycles, period, catalog] = [part("cycles"), part("period"), part("catalog")];
const coordinates = part("coordinates");

export function CyclesPanel() {
  return (
    <section aria-labelledby="cycles-title">
      <div class="toolbar">
        <h2 id="cycles-title">Periodic orbits</h2>
        <button
          type="button"
          class="quiet"
          aria-label="Clear the periodic orbits"
          onClick={() => {
            dropErrands();
            edit({ cycles: [] });
          }}
        >
          Clear
        </button>
      </div>
      <div class="row spread">
        <Check checked={catalog.value} onChange={(catalog) => edit({ catalog })}>
          Catalog
        </Check>
        <small>to period</small>
        <NumberField
          label="Longest period"
          value={period.value}
          min={2}
          max={welcome.value?.limits.MAX_PERIOD ?? 2}
          whole
          onChange={(period) => edit({ period })}
        />
      </div>
      <div class="slot">
        <small>{results.catalog.value?.answer.value?.count}</small>
        <Status
          task={results.catalog.value}
          of="the catalog"
          onCancel={() => edit({ catalog: false })}
        />
      </div>
      <ul>
        {cycles.value.map((cycle, index) => (
          <CycleEntry key={String(cycle.cycle.theta)} index={index} {...cycle} />
        ))}
      </ul>
    </section>
  );
}

function CycleEntry({
  index,
  cycle,
  manifolds,
  lobes,
}: Scene["cycles"][number] & { index: number }) {
  const orbit = results.periodic.value[index]?.answer.value;
  const summary = orbit ? (
    <>
      <Marker stability={orbit.stability} />
      <b>
        {orbit.winding}/{orbit.period}
      </b>
      {orbit.isolated ? orbit.stability : `${orbit.stability}, in a family`}
    </>
  ) : (
    "…"
  );
  return (
    <Entry list="cycles" index={index} name={`periodic orbit ${index + 1}`} summary={summary}>
      <Status task={results.periodic.value[index]} of="the periodic orbit" />
      {orbit && (
        <>
          <Facts>
            {{
              Length: withAnyError(...orbit.length, 9),
              Trace: withAnyError(...orbit.trace, 7),
              Residue: withAnyError(...orbit.residue, 6),
              Exponent: withAnyError(...orbit.lyapunov, 6),
            }}
          </Facts>
          <States {...orbit} />
        </>
      )}
      {orbit?.stability === "hyperbolic" && (
        <>
          <Check
            checked={manifolds !== null}
            onChange={(isOn) => change("cycles", index, { manifolds: isOn ? 0 : null })}
          >
            Manifolds
          </Check>
          {manifolds !== null && <Growth cycle={cycle} index={index} bounces={manifolds} />}
          <Check checked={lobes} onChange={(lobes) => change("cycles", index, { lobes })}>
            Crossings and lobes
          </Check>
          <Lobes index={index} />
        </>
      )}
    </Entry>
  );
}

function States({ period, theta, states }: Answers["periodic"]) {
  const places = placesWithin(table.value?.relativeError ?? 0, POINT_PLACES);
  const columns = Object.entries({
    θ: theta,
    ...(coordinates.value === "birkhoff" && { "arclength s": states.across }),
    r: states.r,
  });
  return (
    <div class="states">
      <table aria-label="Its points">
        <thead>
          <tr>
            {columns.map(([name]) => (
              <th key={name}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {Array.from({ length: period }, (_, row) => (
            <tr key={row}>
              {columns.map(([name, values]) => (
                <td key={name}>{fixed(values[row] ?? 0, places)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Growth({ cycle, index, bounces }: { cycle: Cycle; index: number; bounces: number }) {
  const isGrowing = growing.value?.cycle === cycle;
  const most = welcome.value?.limits.MAX_GROWN_BOUNCES ?? 0;
  const task = results.manifolds.value[index];
  const drawn = task?.answer.value;
  const growTo = (manifolds: number) => change("cycles", index, { manifolds });
  return (
    <>
      <div class="row">
        <NumberField
          label="Bounces grown"
          value={bounces}
          min={0}
          max={most}
          whole
          onChange={growTo}
        />
        bounces
        <button
          type="button"
          aria-label="Grow by one bounce"
          onClick={() => growTo(Math.min(bounces + 1, most))}
        >
          +1
        </button>
        <button
          type="button"
          class="play"
          onClick={() => (isGrowing ? stopGrowing() : startGrowing(cycle))}
        >
          {isGrowing ? "Stop" : "Grow"}
        </button>
      </div>
      <div class="slot">
        <Status task={task} of="the manifolds" onCancel={() => cancelGrowth(index)} />
      </div>
      {drawn && !task?.isRunning && (drawn.bounces < bounces || drawn.budgetHit) && (
        <p class="caution">
          The curves end at bounce {drawn.bounces}
          {drawn.budgetHit && ", where their points ran out"}.
        </p>
      )}
    </>
  );
}

function Lobes({ index }: { index: number }) {
  const task = results.lobes.value[index];
  return (
    <>
      <Status
        task={task}
        of="the lobes"
        onCancel={() => change("cycles", index, { lobes: false })}
      />
      {task?.answer.value && (
        <table aria-label="Its lobes">
          <caption>in (arclength, r), whatever is across</caption>
          <thead>
            <tr>
              <th>Lobe's area</th>
              <th>Angle, in radians</th>
            </tr>
          </thead>
          <tbody>
            {task.answer.value.lobes.map(({ area, angle }, row) => (
              <tr key={row}>
                <td>{withAnyError(...area, 7)}</td>
                <td>{withAnyError(...angle, 4)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </>
  );
}
