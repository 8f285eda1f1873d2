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
  // A choice may wait for the server. Drawing again takes back the browser's own tick till then.
  const [, redraw] = useState({});
  return (
    <div class="switch" role="radiogroup" aria-label={label}>
      <span aria-hidden="true">{label}</span>
      {options.map(([option, text]) => (
        <label key={text}>
          <input
            type="radio"
            name={name}
            checked={option === value}
            onChange={() => {
              onChange(option);
              redraw({});
            }}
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
