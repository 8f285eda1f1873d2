/** The orbits that clicks started, and their circles. explorer/answers/orbits.py computes them. */

import { orbitColour } from "../../drawing/colours";
import { count, fixed, placesWithin, significant } from "../../format";
import type { Answers } from "../../server/protocol";
import { change, findPeriodic, tool } from "../../state/actions";
import { edit } from "../../state/address";
import { averages, circles, trajectories } from "../../state/results";
import { part, type Scene } from "../../state/scene";
import { table } from "../../state/table";
import { LARGEST_R } from "../../state/window";
import { Check, Facts, Switch } from "../controls";
import { NumberField } from "../NumberField";
import { Status } from "../Status";
import { Entry } from "./Entry";

const LENGTHS = [200, 2000, 20_000, 100_000];

const MOST_PLACES = 12;

const [orbits, bounces, coordinates] = [part("orbits"), part("bounces"), part("coordinates")];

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
        <button type="button" class="quiet" onClick={() => edit({ orbits: [] })}>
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
          <Orbit key={orbit.colour} index={index} {...orbit} />
        ))}
      </ul>
    </section>
  );
}

function Orbit({ index, start, circle, colour }: Scene["orbits"][number] & { index: number }) {
  const numbers = averages.value[index]?.answer.value;
  const found = circles.value[index]?.answer.value;
  const arclength = trajectories.value[index]?.answer.value?.states.across[0];
  const summary = (
    <>
      <i class="marker dot plain" style={{ background: orbitColour(colour) }} />
      <b>{numbers?.verdict}</b>
      {numbers?.verdict === "regular" && `frequency ${frequencyOf(numbers, 4)}`}
      {numbers?.verdict === "chaotic" && `exponent ${significant(numbers.exponent, 2)}`}
      {averages.value[index]?.state.value !== "done" && "…"}
    </>
  );
  const move = (to: Partial<typeof start>) =>
    change("orbits", index, { start: { ...start, ...to } });
  return (
    <Entry list="orbits" index={index} name={`orbit ${index + 1}`} summary={summary}>
      <div class="row start">
        <span>θ</span>
        <NumberField
          label="θ at the start"
          value={start.theta}
          min={0}
          max={1}
          onChange={(theta) => move({ theta })}
        />
      </div>
      <div class="row start">
        <span>r</span>
        <NumberField
          label="r at the start"
          value={start.r}
          min={-LARGEST_R}
          max={LARGEST_R}
          onChange={(r) => move({ r })}
        />
      </div>
      {coordinates.value === "birkhoff" && (
        <Facts>
          {{ "Arclength s": arclength === undefined ? "…" : fixed(arclength, MOST_PLACES) }}
        </Facts>
      )}
      <Averages numbers={numbers} />
      <button type="button" onClick={() => findPeriodic(start)}>
        Nearest periodic orbit
      </button>
      {(circle || numbers?.verdict === "regular") && (
        <Check checked={circle} onChange={(circle) => change("orbits", index, { circle })}>
          Invariant circle and caustic
        </Check>
      )}
      {trajectories.value[index]?.state.value === "done" ? (
        <Status task={averages.value[index]} of="the averages" />
      ) : (
        <Status task={trajectories.value[index]} of="the orbit" />
      )}
      <Status
        task={circles.value[index]}
        of="the circle"
        onCancel={() => change("orbits", index, { circle: false })}
      />
      {found && (
        <Facts>
          {{
            Rotation: fixed(
              found.rotation,
              placesWithin(table.value?.relativeError ?? 0, MOST_PLACES),
            ),
            Defect: significant(found.defect, 2),
          }}
        </Facts>
      )}
    </Entry>
  );
}

/** Only a regular orbit has one. It gets the places that its run and the wall's fit have settled. */
function frequencyOf({ verdict, frequency, frequencyError }: Answers["averages"], most: number) {
  const places = placesWithin(frequencyError + (table.value?.relativeError ?? 0), most);
  if (verdict !== "regular") return "does not settle";
  return places < 1 ? "too uncertain" : fixed(frequency, places);
}

/** A regular orbit's ln N / N tells only how long it ran. An ellipse's saddle does stretch. */
function exponentOf({ verdict, exponent, stretches }: Answers["averages"]) {
  const measured = significant(exponent, 2);
  return verdict === "regular" && !stretches ? `0 (measured ${measured})` : measured;
}

function Averages({ numbers }: { numbers?: Answers["averages"] }) {
  return (
    <Facts>
      {{
        Frequency: numbers ? frequencyOf(numbers, MOST_PLACES) : "…",
        Exponent: numbers ? exponentOf(numbers) : "…",
        Over: numbers ? `${count(numbers.bounces)} bounces` : "…",
      }}
    </Facts>
  );
}
