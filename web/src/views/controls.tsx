/** The browser's own controls, with their labels. */

import type { ComponentChildren } from "preact";
import { useId, useState } from "preact/hooks";

type SwitchProps<Value> = {
  label: string;
  value: Value;
  options: [Value, string][];
  onChange: (value: Value) => void;
};

/** Radio buttons, side by side. */
export function Switch<Value>({ label, value, options, onChange }: SwitchProps<Value>) {
  const name = useId();
  return (
    <div class="switch" role="radiogroup" aria-label={label}>
      <span aria-hidden="true">{label}</span>
      {options.map(([option, text]) => (
        <label key={text}>
          <input
            type="radio"
            name={name}
            checked={option === value}
            onChange={() => onChange(option)}
          />
          {text}
        </label>
      ))}
    </div>
  );
}

type CheckProps = {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
};

export function Check({ checked, onChange, children }: CheckProps) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={checked}
        onChange={(e) => onChange(e.currentTarget.checked)}
      />
      {children}
    </label>
  );
}

type NumberProps = {
  label: string;
  value: number;
  min: number;
  max: number;
  whole?: boolean;
  onChange: (value: number) => void;
};

/** A number that is out of range stays in the field, and the browser says why. */
export function NumberField({ label, value, min, max, whole, onChange }: NumberProps) {
  const [typed, setTyped] = useState<{ text: string; over: number } | null>(null);
  return (
    <input
      type="number"
      aria-label={label}
      class={whole ? "whole" : "real"}
      value={typed?.over === value ? typed.text : value}
      min={min}
      max={max}
      step={whole ? 1 : "any"}
      required
      // With any step allowed, an arrow would step by 1.
      onKeyDown={(event) => !whole && /^Arrow(Up|Down)$/.test(event.key) && event.preventDefault()}
      onInput={(event) => setTyped({ text: event.currentTarget.value, over: value })}
      onChange={({ currentTarget: field }) => {
        if (!field.reportValidity()) return;
        setTyped(null);
        onChange(field.valueAsNumber);
      }}
    />
  );
}

/** Names and their values. */
export function Facts({ children }: { children: Record<string, ComponentChildren> }) {
  return (
    <dl class="facts">
      {Object.entries(children).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
