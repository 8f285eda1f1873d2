import { placesFor } from "../../format";
import { editWall } from "../../state/editing";
import type { Wall } from "../../state/scene";

const FEWEST_STEPS = 200;

/** A formula's parameter. Its value stays text, since the library reads a decimal exactly. */
export function Slider({ wall, name }: { wall: Wall; name: string }) {
  const [low, high] = [numberOf(wall.low), numberOf(wall.high)];
  const isUsable = high > low && Number.isFinite(high - low);
  const places = isUsable ? Math.min(placesFor((high - low) / FEWEST_STEPS), 100) : 0;
  const field = (key: "low" | "high" | "value", label: string) => (
    <input
      class={key === "value" ? "value" : "end"}
      aria-label={label}
      aria-invalid={key !== "value" && !isUsable}
      title={label}
      inputMode="decimal"
      value={wall[key]}
      onInput={(event) => editWall({ [key]: event.currentTarget.value }, "typing")}
      onKeyDown={(event) => event.key === "Enter" && editWall({}, "choice")}
    />
  );
  return (
    <div class="field slider">
      <span>{name} =</span>
      {field("value", `Value of ${name}`)}
      {field("low", "The slider's lower end")}
      <input
        type="range"
        aria-label={`Slider for ${name}`}
        disabled={!isUsable}
        min={low}
        max={high}
        step={`1e-${places}`}
        value={numberOf(wall.value)}
        onInput={({ currentTarget }) => {
          const value = String(Number(currentTarget.valueAsNumber.toFixed(places)));
          editWall({ value }, "slider");
        }}
      />
      {field("high", "The slider's upper end")}
    </div>
  );
}

/** Of a decimal or a fraction, to place the slider. */
function numberOf(text: string): number {
  const [numerator = Number.NaN, denominator = 1] = text.split("/").map(Number);
  return numerator / denominator;
}
