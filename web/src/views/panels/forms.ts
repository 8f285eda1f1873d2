/** The ways of writing a wall, which the server lists. docs/walls.md describes them. */

import { computed } from "@preact/signals";
import { welcome } from "../../server/connection";
import type { Form } from "../../server/protocol";
import type { Wall } from "../../state/scene";

export const forms = computed(() => welcome.value?.forms ?? []);

/** Such as "Table A", or "R(φ) = 1 + ε cos 2φ, with ε = 0.1". */
export function nameOf(wall: Wall): string {
  const formulas = Object.entries(formOf(wall)?.fields ?? {}).map(
    ([key, label]) => `${label} ${wall.texts[key] ?? ""}`,
  );
  const name = wall.preset?.replace(/^.*?: /, "") ?? wall.points?.name ?? formulas.join("; ");
  const values = Object.entries(wall.constants).map(([name, { value }]) => `${name} = ${value}`);
  return values.length > 0 ? `${name}, with ${values.join(", ")}` : name;
}

/** A wall with no key of any other form is one of points, though it may still lack its file. */
export function formOf({ texts, points }: Wall): Form | undefined {
  const tagged = forms.value.find(({ tags }) => tags.some((key) => key in texts));
  return (points ? undefined : tagged) ?? forms.value.find(({ hasFile }) => hasFile);
}
