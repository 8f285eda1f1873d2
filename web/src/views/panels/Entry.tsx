import type { ComponentChildren } from "preact";
import { remove } from "../../state/actions";
import { choose, chosen } from "../../state/ball";
import type { Choice } from "../../state/scene";

type Props = Choice & { name: string; summary: ComponentChildren; children: ComponentChildren };

/** One orbit of a list. The chosen one is open, and has the ball. */
export function Entry({ list, index, name, summary, children }: Props) {
  const isOpen = chosen.value?.list === list && chosen.value.index === index;
  return (
    <li class={isOpen ? "entry open" : "entry"} aria-label={name}>
      <div class="row">
        <button
          type="button"
          class="title"
          aria-expanded={isOpen}
          onClick={() => choose({ list, index })}
        >
          {summary}
        </button>
        <button
          type="button"
          class="quiet"
          aria-label={`Remove ${name}`}
          onClick={() => remove({ list, index })}
        >
          ×
        </button>
      </div>
      {isOpen && children}
    </li>
  );
}
