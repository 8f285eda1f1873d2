import { signal } from "@preact/signals";

/** The place of phase space that the mouse or the keyboard's cursor is on. Both views show it. */
export const pointedAt = signal<{ across: number; r: number } | null>(null);
