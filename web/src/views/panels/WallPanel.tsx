import { useSignal } from "@preact/signals";
import { group } from "d3-array";
import { count, sentence, significant } from "../../format";
import { welcome } from "../../server/connection";
import type { Form } from "../../server/protocol";
import { namesWithoutValue, sliderOf } from "../../state/constants";
import { chooseWall, editText, editWall } from "../../state/editing";
import type { Wall } from "../../state/scene";
import {
  awaited,
  draft,
  isBehind,
  making,
  newNames,
  presetName,
  table,
  wallOf,
  wallOfPreset,
} from "../../state/table";
import { Status } from "../Status";
import { Constants, endsFault } from "./Constants";
import { formOf, forms } from "./forms";
import { PointsField } from "./PointsField";

const CONVEXITY = {
  strict: "Strictly convex",
  flat: "Convex, with a flat point",
  dented: "Not convex",
  uncertain: "Too uncertain to tell if convex",
};

/** What each form held when it was left. */
const left = new Map<Form | undefined, Wall>();

function leave(wall: Wall, next: () => Wall): void {
  left.set(formOf(wall), wall);
  chooseWall(next());
}

/** Messages stand below all the fields, so that no field moves as they come and go. */
export function WallPanel() {
  const showsRare = useSignal(false);
  const wall = draft.value;
  const form = wall && formOf(wall);
  if (!wall || !form) return <section class="wall-panel" />;
  const rare = Object.entries(form.rare).filter(([key]) => showsRare.value || key in wall.texts);
  const fields = [...Object.entries(form.fields), ...rare];
  // The library opens a message with the argument at fault.
  const fault = making.value?.state.value === "failed" ? making.value.reason.value : "";
  const [faultyKey] =
    fields.find(([key]) => new RegExp(`^${key}: |^entry \\d+ of ${key} `).test(fault)) ?? [];

  return (
    <section class="wall-panel" aria-label="The wall">
      <div class="fields">
        <div class="choices">
          <Presets wall={wall} />
          <Forms wall={wall} form={form} />
        </div>
        {form.hasFile && <PointsField wall={wall} />}
        {fields.map(([key, label]) => (
          <TextField key={key} wall={wall} name={key} label={label} isFaulty={key === faultyKey} />
        ))}
        <Constants wall={wall} />
        <div class="summary">
          {isBehind.value ? <p /> : <Summary />}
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
      </div>
      <div class="messages">
        {fault ? (
          <p id="wall-fault" class="fault" role="alert">
            {sentence(fault.replace(/^(\w+|x and y): /, ""))}
          </p>
        ) : (
          <Status task={making.value} of="the fit" />
        )}
        <SliderFault wall={wall} />
        <div role="status">
          {cautionsOf(wall, form).map((text) => (
            <p class="caution" key={text}>
              {text}
            </p>
          ))}
        </div>
      </div>
    </section>
  );
}

function Presets({ wall }: { wall: Wall }) {
  const presets = welcome.value?.presets ?? [];
  const written = ({ texts, points }: Wall) => JSON.stringify([texts, points]);
  const alike = presets.filter((preset) => written(wallOfPreset(preset)) === written(wall));
  const shown = alike.find((preset) => presetName(preset) === wall.preset) ?? alike[0];
  return (
    <select
      aria-label="Preset"
      value={shown ? presets.indexOf(shown) : -1}
      onChange={({ currentTarget }) => {
        const preset = presets[Number(currentTarget.value)];
        if (preset) leave(wall, () => wallOfPreset(preset));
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
  const choose = (next: Form) =>
    leave(wall, () => left.get(next) ?? wallOf({ texts: next.example }));
  return (
    <select
      aria-label="Form of the wall"
      value={forms.value.indexOf(form)}
      onChange={({ currentTarget }) => choose(forms.value[Number(currentTarget.value)] ?? form)}
    >
      {forms.value.map(({ name }, index) => (
        <option key={name} value={index}>
          {name}
        </option>
      ))}
    </select>
  );
}

type FieldProps = { wall: Wall; name: string; label: string; isFaulty: boolean };

function TextField({ wall, name, label, isFaulty }: FieldProps) {
  return (
    <label class="field">
      <span>{label}</span>
      <input
        class="formula"
        value={wall.texts[name] ?? ""}
        placeholder={name === "columns" ? "if unclear: R, Z or 0, 1" : undefined}
        spellcheck={false}
        autocomplete="off"
        autocapitalize="off"
        aria-invalid={isFaulty}
        aria-describedby={isFaulty ? "wall-fault" : undefined}
        onInput={(event) => editText(name, event.currentTarget.value)}
        onKeyDown={(event) => event.key === "Enter" && editWall({}, "choice")}
      />
    </label>
  );
}

function SliderFault({ wall }: { wall: Wall }) {
  const constant = wall.constants[sliderOf(wall) ?? ""];
  const fault = constant && endsFault(constant);
  return fault ? (
    <p class="fault" role="alert">
      {fault}
    </p>
  ) : null;
}

function cautionsOf(wall: Wall, form: Form): string[] {
  const { variable } = form;
  if (awaited.value?.need === "enter") {
    return [`The formula has no ${variable} yet. Go on typing, or press Enter to use it as it is.`];
  }
  if (awaited.value?.need === "values") {
    return namesWithoutValue(wall).map(
      (name) => `“${name}” has no value. Give it one, or mend its spelling in the formula.`,
    );
  }
  if (!table.value || isBehind.value) return [];
  const announced = Object.entries(wall.constants)
    .filter(([name]) => newNames.value.includes(name))
    .map(([name, { value }]) => {
      const kind = name === sliderOf(wall) ? "slider" : "constant";
      return `New ${kind}: ${name} = ${value}. If ${name} is a slip, mend the formula.`;
    });
  const isCircle = !table.value.hasVariable;
  return [
    ...(isCircle ? [`The formula has no ${variable}, so the wall is a circle.`] : []),
    ...announced,
    ...table.value.notes.map(sentence),
  ];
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
