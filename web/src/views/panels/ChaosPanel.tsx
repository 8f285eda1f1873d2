import { useSignal, useSignalEffect } from "@preact/signals";
import { count, withError } from "../../format";
import type { Answers } from "../../server/protocol";
import { edit } from "../../state/address";
import { save } from "../../state/exporting";
import { measure, proof } from "../../state/results";
import { part } from "../../state/scene";
import { table } from "../../state/table";
import { Facts } from "../controls";
import { Status } from "../Status";

const asked = part("proof");

export function ChaosPanel() {
  const chaos = measure.value?.answer.value;
  return (
    <section aria-labelledby="chaos-title">
      <div class="toolbar">
        <h2 id="chaos-title">Chaos</h2>
        <small>{chaos && `whole table, ${count(chaos.samples)} orbits`}</small>
      </div>
      <Facts>
        {{
          "Chaotic share": chaos ? withError(chaos.share, chaos.shareError) : "…",
          "Mean exponent": chaos ? withError(chaos.exponent, chaos.exponentError) : "…",
        }}
      </Facts>
      <div class="slot">
        <Status task={measure.value} of="the measure" />
      </div>
      <Proof />
    </section>
  );
}

function Proof() {
  const radius = useSignal("");
  useSignalEffect(() => {
    if (asked.value) radius.value = String(asked.value.radius ?? "");
  });
  const proved = proof.value?.answer.value;
  const progress = proof.value?.progress.value ?? { text: "starting", done: 0, total: null };
  const isBusy = !table.value || proof.value?.isRunning === true;
  const dismiss = () => edit({ proof: null });
  const prove = (event: SubmitEvent) => {
    event.preventDefault();
    if (isBusy) return;
    const before = proof.value;
    edit({ proof: { radius: radius.value === "" ? null : Number(radius.value) } });
    if (before === proof.value && before?.state.value !== "done") before?.start();
  };
  return (
    <>
      <form class="row" onSubmit={prove}>
        <button type="submit" class="primary" aria-disabled={isBusy}>
          Prove chaos
        </button>
        <label
          class="row within"
          title="The theorem then holds for every wall this near, with two derivatives"
        >
          within
          <input
            type="number"
            class="radius"
            aria-label="Radius of the walls that the proof covers"
            placeholder={table.value?.fitError ? "10 × error" : "radius 0"}
            min={0}
            step="any"
            value={radius}
            onInput={(event) => {
              radius.value = event.currentTarget.value;
            }}
          />
        </label>
        {proof.value && !isBusy && (
          <button type="button" class="quiet" aria-label="Remove the proof" onClick={dismiss}>
            ×
          </button>
        )}
      </form>
      <Status
        task={proof.value}
        of="the proof"
        onCancel={dismiss}
        progress={{ ...progress, text: `proving: ${progress.text}` }}
      />
      {proved && <Theorem {...proved} />}
    </>
  );
}

function Theorem({ theorem, entropy, radius, certificate }: Answers["proof"]) {
  const download = (
    <button type="button" onClick={() => save("chaos_proof.json", "application/json", certificate)}>
      Download certificate
    </button>
  );
  return (
    <div class="proved" role="status">
      <p>
        <b>Proved:</b> entropy ≥ {entropy}
        {Number(radius) > 0 && `, for every wall within ${radius}`}
      </p>
      <div class="row">
        <button type="button" popovertarget="theorem">
          Theorem
        </button>
        {download}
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
