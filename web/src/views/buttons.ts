/** What every button needs, since a press may remove it, or put another in its place. */

export function guardButtons(): void {
  let first: { control: Element | null; text?: string | null } | undefined;
  addEventListener(
    "click",
    (event) => {
      const control = (event.target as Element).closest("button, label, input");
      const text = control?.textContent;
      // The second half of a double click was meant for what the first half pressed.
      if (event.detail > 1 && control && (control !== first?.control || text !== first.text)) {
        event.preventDefault();
        event.stopPropagation();
        return;
      }
      if (event.detail === 1) first = { control, text };
      if (control && control === document.activeElement) keepFocusNear(control);
    },
    { capture: true },
  );
}

function keepFocusNear(control: Element): void {
  const panel = control.closest<HTMLElement>("section, header");
  requestAnimationFrame(() => {
    if (control.isConnected || !panel || document.activeElement !== document.body) return;
    panel.tabIndex = -1;
    (panel.querySelector<HTMLElement>(".open .title") ?? panel).focus({ preventScroll: true });
  });
}
