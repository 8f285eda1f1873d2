import { useSignal, useSignalEffect } from "@preact/signals";
import { significant, withAnyError } from "../../format";
import { welcome } from "../../server/connection";
import { change } from "../../state/actions";
import { edit } from "../../state/address";
import * as results from "../../state/results";
import { part, type Scene } from "../../state/scene";
import { Check, Facts, NumberField } from "../controls";
import { Marker } from "../pictures/Legend";
import { Status } from "../Status";
import { Entry } from "./Entry";

const GROWTH_PAUSE_MS = 350;

const [cycles, period, catalog] = [part("cycles"), part("period"), part("catalog")];

export function CyclesPanel() {
  return (
    <section aria-labelledby="cycles-title">
      <div class="toolbar">
        <h2 id="cycles-title">Periodic orbits</h2>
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
      <Check checked={catalog.value} onChange={(catalog) => edit({ catalog })}>
        Catalog <small>{results.catalog.value?.answer.value?.count}</small>
      </Check>
      <Status task={results.catalog.value} of="the catalog" />
      <ul>
        {cycles.value.map((cycle, index) => (
          <Cycle key={String(cycle.cycle.theta)} index={index} {...cycle} />
        ))}
      </ul>
    </section>
  );
}

function Cycle({ index, manifolds, lobes }: Scene["cycles"][number] & { index: number }) {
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
        <Facts>
          {{
            Length: significant(orbit.length, 9),
            Residue: withAnyError(orbit.residue, orbit.residueError, 6),
            Exponent: orbit.lyapunov ? significant(orbit.lyapunov, 6) : "0",
          }}
        </Facts>
      )}
      {orbit?.stability === "hyperbolic" && (
        <>
          <Check
            checked={manifolds !== null}
            onChange={(isOn) => change("cycles", index, { manifolds: isOn ? 0 : null })}
          >
            Manifolds
          </Check>
          {manifolds !== null && <Growth key={index} index={index} bounces={manifolds} />}
          <Check checked={lobes} onChange={(lobes) => change("cycles", index, { lobes })}>
            Crossings and lobes
          </Check>
          <Lobes index={index} />
        </>
      )}
    </Entry>
  );
}

function Growth({ index, bounces }: { index: number; bounces: number }) {
  const isGrowing = useSignal(false);
  const most = welcome.value?.limits.MAX_GROWN_BOUNCES ?? 0;
  const task = results.manifolds.value[index];
  const drawn = task?.answer.value;
  const growTo = (manifolds: number) => change("cycles", index, { manifolds }, "growth");

  // Each bounce waits until the last is drawn.
  useSignalEffect(() => {
    const latest = results.manifolds.value[index];
    if (!isGrowing.value || !latest || latest.isRunning) return;
    const grown = latest.answer.value;
    if (latest.state.value !== "done" || !grown || grown.budgetHit || grown.bounces >= most) {
      isGrowing.value = false;
      return;
    }
    const timer = setTimeout(() => growTo(grown.bounces + 1), GROWTH_PAUSE_MS);
    return () => clearTimeout(timer);
  });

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
          onClick={() => {
            isGrowing.value = !isGrowing.value;
          }}
        >
          {isGrowing.value ? "Stop" : "Grow"}
        </button>
      </div>
      <Status task={task} of="the manifolds" />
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
      <Status task={task} of="the lobes" />
      {task?.answer.value && (
        <table>
          <caption>in (arclength, r), whatever is across</caption>
          <thead>
            <tr>
              <th>Lobe's area</th>
              <th>Angle, in radians</th>
            </tr>
          </thead>
          <tbody>
            {task.answer.value.lobes.map(({ area, areaError, angle }, row) => (
              <tr key={row}>
                <td>{withAnyError(area, areaError, 7)}</td>
                <td>{significant(angle, 4)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </>
  );
}
