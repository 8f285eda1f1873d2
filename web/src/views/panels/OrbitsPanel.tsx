import { orbitColour } from "../../drawing/colours";
import { count, fixed, significant } from "../../format";
import type { Answers } from "../../server/protocol";
import { change, clearOrbits, findPeriodic, tool } from "../../state/actions";
import { edit } from "../../state/address";
import { averages, circles, trajectories } from "../../state/results";
import { part, type Scene } from "../../state/scene";
import { LARGEST_R } from "../../state/window";
import { Check, Facts, NumberField, Switch } from "../controls";
import { Status } from "../Status";
import { Entry } from "./Entry";

const LENGTHS = [200, 2000, 20_000, 100_000];

const [orbits, bounces] = [part("orbits"), part("bounces")];

export function OrbitsPanel() {
  return (
    <section aria-labelledby="orbits-title">
      <div class="toolbar">
        <h2 id="orbits-title">Orbits</h2>
        <select
          aria-label="Bounces drawn"
          value={bounces}
          onChange={(event) => edit({ bounces: Number(event.currentTarget.value) })}
        >
          {[...new Set([...LENGTHS, bounces.value])].map((length) => (
            <option key={length} value={length}>
              {count(length)} bounces
            </option>
          ))}
        </select>
        <button type="button" class="quiet" onClick={clearOrbits}>
          Clear
        </button>
      </div>
      <Switch<typeof tool.value>
        label="Click to"
        value={tool.value}
        options={[
          ["orbit", "Launch"],
          ["periodic", "Find periodic"],
        ]}
        onChange={(value) => {
          tool.value = value;
        }}
      />
      <ul>
        {orbits.value.map((orbit, index) => (
          <Orbit key={index} index={index} {...orbit} />
        ))}
      </ul>
    </section>
  );
}

function Orbit({ index, start, circle }: Scene["orbits"][number] & { index: number }) {
  const numbers = averages.value[index]?.answer.value;
  const found = circles.value[index]?.answer.value;
  const summary = (
    <>
      <i class="marker dot plain" style={{ background: orbitColour(index) }} />
      <b>{numbers?.verdict}</b>
      {numbers?.verdict === "regular" && `frequency ${fixed(numbers.frequency, 4)}`}
      {numbers?.verdict === "chaotic" && `exponent ${significant(numbers.exponent, 2)}`}
      {averages.value[index]?.state.value !== "done" && " (not final)"}
    </>
  );
  const move = (to: Partial<typeof start>) =>
    change("orbits", index, { start: { ...start, ...to } });
  return (
    <Entry list="orbits" index={index} name={`orbit ${index + 1}`} summary={summary}>
      <div class="row start">
        θ{" "}
        <NumberField
          label="θ at the start"
          value={start.theta}
          min={0}
          max={1}
          onChange={(theta) => move({ theta })}
        />
        r{" "}
        <NumberField
          label="r at the start"
          value={start.r}
          min={-LARGEST_R}
          max={LARGEST_R}
          onChange={(r) => move({ r })}
        />
      </div>
      {numbers && <Averages {...numbers} />}
      {trajectories.value[index]?.state.value === "done" ? (
        <Status task={averages.value[index]} of="the averages" />
      ) : (
        <Status task={trajectories.value[index]} of="the orbit" />
      )}
      <button type="button" onClick={() => findPeriodic(start)}>
        Nearest periodic orbit
      </button>
      {(circle || numbers?.verdict === "regular") && (
        <Check checked={circle} onChange={(circle) => change("orbits", index, { circle })}>
          Invariant circle and caustic
        </Check>
      )}
      <Status task={circles.value[index]} of="the circle" />
      {found && (
        <Facts>
          {{ Rotation: fixed(found.rotation, 12), Defect: significant(found.defect, 2) }}
        </Facts>
      )}
    </Entry>
  );
}

/** The frequency has the places on which the two halves of the run agree. */
function Averages({
  verdict,
  frequency,
  digits,
  exponent,
  bounces,
  stretches,
}: Answers["averages"]) {
  const measured = significant(exponent, 2);
  // A regular orbit's ln N / N tells only how long it ran. An ellipse's saddle does stretch.
  const isNought = verdict === "regular" && !stretches;
  return (
    <Facts>
      {{
        Frequency:
          digits < 2 ? "does not settle" : fixed(frequency, Math.min(Math.floor(digits), 12)),
        Exponent: isNought ? `0 (measured ${measured})` : measured,
        Over: `${count(bounces)} bounces`,
      }}
    </Facts>
  );
}
