/** The measure of chaos and its proof. explorer/answers/chaos.py computes them. */

import { useSignal, useSignalEffect } from "@preact/signals";
import { count, numberFault, numberOf, withError } from "../../format";
import type { Answers } from "../../server/protocol";
import { edit } from "../../state/address";
import { save } from "../../state/exporting";
import { measure, proof } from "../../state/results";
import { part } from "../../state/scene";
import { isBehind, table } from "../../state/table";
import { Facts } from "../controls";
import { NumberText } from "../NumberField";
import { Status } from "../Status";
import { nameOf } from "./forms";

const [asked, wall] = [part("proof"), part("wall")];

export function ChaosPanel() {
  const chaos = measure.value?.answer.value;
  return (
    <section aria-labelledby="chaos-title">
      <div class="toolbar">
        <h2 id="chaos-title">Chaos</h2>
        <small>
          {chaos &&
            `${isBehind.value ? "last good" : "whole"} table, ${count(chaos.samples)} orbits`}
        </small>
      </div>
      <Facts>
        {{
          "Chaotic share": chaos ? withError(chaos.share, chaos.shareError) : "…",
          "Mean exponent": chaos ? withError(chaos.exponent, chaos.exponentError) : "…",
          "Over the chaotic": chaos ? overTheChaotic(chaos) : "…",
        }}
      </Facts>
      <div class="slot">
        <Status task={measure.value} of="the measure" />
      </div>
      <Proof />
    </section>
  );
}

/** The mean counts each regular orbit as 0, so a sea's colour shows more than it. */
function overTheChaotic(chaos: { share: number; shareError: number; exponent: number }) {
  return chaos.share > chaos.shareError ? (chaos.exponent / chaos.share).toPrecision(2) : "–";
}

function Proof() {
  const [radius, fault] = [useSignal(""), useSignal("")];
  useSignalEffect(() => {
    if (!asked.value || asked.value.radius === radiusOf(radius.peek())) return;
    [radius.value, fault.value] = [String(asked.value.radius ?? ""), ""];
  });
  const proved = proof.value?.answer.value;
  const progress = proof.value?.progress.value ?? { text: "starting", done: 0, total: null };
  const isBusy = !table.value || proof.value?.isRunning === true;
  const dismiss = () => edit({ proof: null });
  const check = () => {
    const wanted = radiusOf(radius.value);
    const sign = (wanted ?? 0) < 0 ? "A radius cannot be negative." : "";
    fault.value = wanted === null ? "" : numberFault(radius.value) || sign;
  };
  const prove = (event: SubmitEvent) => {
    event.preventDefault();
    check();
    if (isBusy || fault.value) return;
    const before = proof.value;
    edit({ proof: { radius: radiusOf(radius.value) } });
    if (before === proof.value && before?.state.value !== "done") before?.start();
  };
  return (
    <>
      <form class="row" onSubmit={prove}>
        <button type="submit" class="primary" aria-disabled={isBusy}>
          Prove chaos
        </button>
        within
        <NumberText
          class="radius"
          label="Radius of the walls that the proof covers"
          placeholder={table.value?.fitError ? "10 × error" : "radius 0"}
          text={radius.value}
          fault={fault.value}
          onInput={(text) => {
            [radius.value, fault.value] = [text, ""];
          }}
          onLeave={check}
        />
        <button
          type="button"
          class="quiet"
          style={{ visibility: proof.value && !isBusy ? "visible" : "hidden" }}
          aria-label="Remove the proof"
          onClick={dismiss}
        >
          ×
        </button>
      </form>
      <div class="slot proof">
        {!proof.value && (
          <small>
            A proof bounds the entropy from below. With a radius, it holds for every wall that near,
            with two derivatives.
          </small>
        )}
        {proved && <Theorem {...proved} />}
        <Status
          task={proof.value}
          of="the proof"
          onCancel={dismiss}
          progress={{ ...progress, text: `proving: ${progress.text}` }}
        />
      </div>
    </>
  );
}

/** With none, the library chooses it. */
const radiusOf = (text: string) => (text.trim() ? numberOf(text) : null);

/** It names its own radius, and its wall if the fields hold another. */
function Theorem({ theorem, entropy, radius, coversTheFit, certificate }: Answers["proof"]) {
  const download = () => save("chaos_proof.json", "application/json", certificate);
  const walls = Number(radius) > 0 ? `for every wall within ${radius}` : "at\u00a0radius\u00a00";
  const subject = isBehind.value && wall.value ? ` for ${nameOf(wall.value)}` : "";
  return (
    <div class={coversTheFit ? "proved" : "proved partly"} role="status">
      <p>
        <b>
          Proved{subject}
          {!coversTheFit && " of the fitted series alone"}:
        </b>{" "}
        entropy ≥ {entropy}, {walls}.{!coversTheFit && " The true wall may lie farther off."}
      </p>
      <div class="row">
        <button type="button" class="quiet" popovertarget="theorem">
          Theorem
        </button>
        <button type="button" class="quiet" onClick={download}>
          Download certificate
        </button>
      </div>
      <div id="theorem" class="sheet" popover="auto">
        <h2>Theorem</h2>
        <pre>{theorem}</pre>
        <p>
          Anyone can check the certificate with{" "}
          <code>billiard-tangles verify chaos_proof.json</code>.
        </p>
        <button type="button" popovertarget="theorem" popovertargetaction="hide">
          Close
        </button>
      </div>
    </div>
  );
}
