import { useSignal } from "@preact/signals";
import { group } from "d3-array";
import { count, sentence, significant } from "../../format";
import { welcome } from "../../server/connection";
import { chooseWall, dropWallEdits, editWall } from "../../state/editing";
import { scene, type Wall } from "../../state/scene";
import { draft, making, parameter, table, wallOf } from "../../state/table";
import { Status } from "../Status";
import { FORMS, type Form, formOf, POINTS } from "./forms";
import { PointsField } from "./PointsField";
import { Slider } from "./Slider";

const CONVEXITY = {
  strict: "Strictly convex",
  flat: "Convex, with a flat point",
  dented: "Not convex",
};

export function WallPanel() {
  const showsRare = useSignal(false);
  const wall = draft.value;
  if (!wall) return null;
  const form = formOf(wall);
  const rare = Object.entries(form.rare).filter(([key]) => showsRare.value || key in wall.texts);
  const fields = [...Object.entries(form.fields), ...rare];
  // The library opens a message with the argument at fault.
  const fault = making.value?.state.value === "failed" ? making.value.reason.value : "";
  const [faultyKey] =
    fields.find(([key]) => new RegExp(`^${key}: |^entry \\d+ of ${key} `).test(fault)) ?? [];

  return (
    <section class="wall-panel" aria-label="The wall">
      <div class="choices">
        <Presets wall={wall} />
        <Forms wall={wall} form={form} />
      </div>
      {form === POINTS && <PointsField wall={wall} />}
      {fields.map(([key, label]) => (
        <div key={key}>
          <TextField wall={wall} name={key} label={label} fault={key === faultyKey ? fault : ""} />
          {key === faultyKey && <Fault text={fault.replace(new RegExp(`^${key}: `), "")} />}
        </div>
      ))}
      {parameter.value && form !== POINTS && <Slider wall={wall} name={parameter.value} />}
      {fault ? (
        !faultyKey && <Fault text={fault.replace(/^points: /, "")} />
      ) : (
        <Status task={making.value} of="the fit" />
      )}
      <LastGood />
      <div class="summary">
        <Summary />
        <button
          type="button"
          class="quiet"
          aria-expanded={showsRare.value}
          onClick={() => {
            showsRare.value = !showsRare.value;
          }}
        >
          {showsRare.value ? "Fewer fields" : "More fields"}
        </button>
      </div>
      {table.value?.notes.map((note) => (
        <p class="caution" key={note}>
          {sentence(note)}
        </p>
      ))}
    </section>
  );
}

function Presets({ wall }: { wall: Wall }) {
  const presets = welcome.value?.presets ?? [];
  const written = ({ texts, points }: Wall) => JSON.stringify([texts, points]);
  const index = presets.findIndex((preset) => written(wallOf(preset)) === written(wall));
  return (
    <select
      aria-label="Preset"
      value={index}
      onChange={({ currentTarget }) => {
        const preset = presets[Number(currentTarget.value)];
        if (preset) chooseWall(wallOf(preset));
      }}
    >
      <option value={-1} hidden>
        Your own wall
      </option>
      {[...group(presets.entries(), ([, preset]) => preset.group)].map(([label, members]) => (
        <optgroup key={label} label={label}>
          {members.map(([value, { name }]) => (
            <option key={value} value={value}>
              {name}
            </option>
          ))}
        </optgroup>
      ))}
    </select>
  );
}

function Forms({ wall, form }: { wall: Wall; form: Form }) {
  const choose = ({ example: texts }: Form) => {
    if (texts !== POINTS.example)
      return chooseWall(wallOf({ group: "", name: "", wall: { texts } }));
    // The table stays until a file is chosen.
    dropWallEdits();
    making.value?.cancel();
    [making.value, draft.value] = [undefined, { ...wall, texts, parameter: null }];
  };
  return (
    <select
      aria-label="Form of the wall"
      value={FORMS.indexOf(form)}
      onChange={({ currentTarget }) => choose(FORMS[Number(currentTarget.value)] ?? form)}
    >
      {FORMS.map(({ name }, index) => (
        <option key={name} value={index}>
          {name}
        </option>
      ))}
    </select>
  );
}

type FieldProps = { wall: Wall; name: string; label: string; fault: string };

function TextField({ wall, name, label, fault }: FieldProps) {
  return (
    <label class="field">
      <span>{label}</span>
      <input
        class="formula"
        value={wall.texts[name] ?? ""}
        spellcheck={false}
        autocomplete="off"
        autocapitalize="off"
        aria-invalid={fault !== ""}
        aria-describedby={fault ? "wall-fault" : undefined}
        onInput={(e) =>
          editWall({ texts: { ...wall.texts, [name]: e.currentTarget.value } }, "typing")
        }
        onKeyDown={(event) => event.key === "Enter" && editWall({}, "choice")}
      />
    </label>
  );
}

function Fault({ text }: { text: string }) {
  return (
    <p id="wall-fault" class="fault" role="alert">
      {sentence(text)}
    </p>
  );
}

/** While the fields have made no table, all else on the page is about another wall. */
function LastGood() {
  if (!table.value || !making.value || making.value.state.value === "done") return null;
  const { parameter } = table.value;
  return (
    <div class={making.value.isRunning ? "status working" : "status"}>
      The last good table is still shown
      {parameter && `, with ${parameter} = ${scene.value.wall?.value}`}.
    </div>
  );
}

function Summary() {
  if (!table.value) return <p />;
  const { convexity, fitError, residual, harmonics } = table.value;
  const words = [
    fitError ? `fit error ${significant(fitError, 2)}` : "exact, with no fit error",
    ...(residual === null ? [] : [`residual ${significant(residual, 2)}`]),
    ...(fitError ? [`${count(harmonics)} harmonic${harmonics === 1 ? "" : "s"}`] : []),
  ];
  return (
    <p>
      <b class={`convexity ${convexity}`}>{CONVEXITY[convexity]}</b>{" "}
      {words.map((text, k) => (
        <span key={text}>
          {k > 0 && ", "}
          <span class="unbroken">{text}</span>
        </span>
      ))}
    </p>
  );
}
