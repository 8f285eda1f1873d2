import { numberFault, numberOf, placesFor } from "../../format";
import { sliderOf, UNNAMED } from "../../state/constants";
import { editConstant, editWall } from "../../state/editing";
import type { Constant, Wall } from "../../state/scene";
import { NumberText } from "../NumberField";

const FEWEST_STEPS = 200;

/** A field for each name in the formulas. One of them has the slider. */
export function Constants({ wall }: { wall: Wall }) {
  const named = Object.entries(wall.constants).filter(([name]) => name !== UNNAMED);
  return (
    <>
      {named.map(([name, constant]) => (
        <Row key={name} name={name} constant={constant} slides={name === sliderOf(wall)} />
      ))}
    </>
  );
}

/** Why the slider cannot be used, if it cannot. */
export function endsFault({ low, high }: Constant): string {
  const [lower, upper] = [numberFault(low), numberFault(high)];
  if (lower || upper) return `The slider's ${lower ? "lower" : "upper"} end: ${lower || upper}`;
  const length = numberOf(high) - numberOf(low);
  if (!(length > 0)) return "The slider's upper end must be above its lower end.";
  return Number.isFinite(length) ? "" : "The slider's ends are too far apart.";
}

type RowProps = { name: string; constant: Constant; slides: boolean };

function Row({ name, constant, slides }: RowProps) {
  const [value, low, high] = [constant.value, constant.low, constant.high].map(numberOf) as [
    number,
    number,
    number,
  ];
  const isUsable = !endsFault(constant);
  const places = isUsable ? Math.min(placesFor((high - low) / FEWEST_STEPS), 100) : 0;
  const field = (key: keyof Constant, label: string) => (
    <NumberText
      class={key === "value" ? "value" : "end"}
      label={label}
      text={constant[key]}
      isInvalid={key === "value" ? !constant.value.trim() : !isUsable}
      onInput={(text) => editConstant(name, { ...constant, [key]: text }, "typing")}
      onEnter={() => editWall({}, "choice")}
    />
  );
  const takeSlider = () => {
    const [from = "", to = ""] = [Math.min(0, 2 * value), Math.max(0, 2 * value)].map(String);
    const ends = value < low || value > high ? { low: from, high: value ? to : constant.high } : {};
    editConstant(name, { ...constant, ...ends }, "typing");
    editWall({ slider: name }, "choice");
  };
  return (
    <div class="field constant">
      <span>{name} =</span>
      {field("value", `Value of ${name}`)}
      {slides ? (
        <>
          {field("low", "The slider's lower end")}
          <input
            type="range"
            aria-label={`Slider for ${name}`}
            disabled={!isUsable}
            min={low}
            max={high}
            step={`1e-${places}`}
            value={value}
            onInput={({ currentTarget }) => {
              const text = String(Number(currentTarget.valueAsNumber.toFixed(places)));
              editConstant(name, { ...constant, value: text }, "slider");
            }}
          />
          {field("high", "The slider's upper end")}
        </>
      ) : (
        <button type="button" class="quiet" onClick={takeSlider}>
          Give {name} the slider
        </button>
      )}
    </div>
  );
}
