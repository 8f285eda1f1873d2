/** The page's one field for a number. A browser's own drops or rewrites what it does not like. */

import { useId, useState } from "preact/hooks";
import { numberFault, numberOf } from "../format";

type TextProps = {
  label: string;
  text: string;
  /** Shown beside the field. */
  fault?: string;
  isInvalid?: boolean;
  class: string;
  placeholder?: string;
  onInput: (text: string) => void;
  onEnter?: (text: string) => void;
  onLeave?: (text: string) => void;
  onStep?: (step: number) => void;
};

const STEPS: Record<string, number> = { ArrowUp: 1, ArrowDown: -1 };

/** It holds what was typed, and widens so that none of that is cut off. */
export function NumberText({ label, text, fault, isInvalid, placeholder, ...props }: TextProps) {
  const id = useId();
  const press = (event: KeyboardEvent) => {
    const step = STEPS[event.key];
    if (event.key === "Enter") props.onEnter?.((event.currentTarget as HTMLInputElement).value);
    if (step && props.onStep) {
      event.preventDefault();
      props.onStep(step);
    }
  };
  return (
    <>
      <input
        class={`number ${props.class}`}
        style={{ "--letters": text.length }}
        aria-label={label}
        aria-invalid={Boolean(fault || isInvalid)}
        aria-describedby={fault ? id : undefined}
        title={label}
        placeholder={placeholder}
        value={text}
        spellcheck={false}
        autocomplete="off"
        onInput={(event) => props.onInput(event.currentTarget.value)}
        onKeyDown={press}
        onBlur={(event) => props.onLeave?.(event.currentTarget.value)}
      />
      {fault && (
        <p id={id} class="fault bubble" role="alert">
          {fault}
        </p>
      )}
    </>
  );
}

type Props = {
  label: string;
  value: number;
  min: number;
  max: number;
  whole?: boolean;
  onChange: (value: number) => void;
};

/** A number takes effect on Enter, or when the field is left. Anything else stays, and is explained. */
export function NumberField({ label, value, min, max, whole, onChange }: Props) {
  const [state, setTyped] = useState<{ text: string; over: number; fault?: string } | null>(null);
  const typed = state?.over === value ? state : null;
  const take = (text: string) => {
    const number = numberOf(text);
    const fits = min <= number && number <= max && (!whole || Number.isInteger(number));
    const range = whole
      ? `Give a whole number from ${min} to ${max}.`
      : `Give a number between ${Math.round(min)} and ${Math.round(max)}.`;
    setTyped(fits ? null : { text, over: value, fault: numberFault(text) || range });
    if (fits && number !== value) onChange(number);
  };
  return (
    <NumberText
      label={label}
      class={whole ? "whole" : "real"}
      text={typed?.text ?? String(value)}
      fault={typed?.fault}
      onInput={(text) => setTyped({ text, over: value })}
      onEnter={take}
      onLeave={take}
      onStep={whole ? (step) => take(String(value + step)) : undefined}
    />
  );
}
