/** The table, the view and what is drawn: all that the address holds. */

import { computed, type ReadonlySignal, signal } from "@preact/signals";
import * as v from "valibot";

const within = (low: number, high: number) => v.pipe(v.number(), v.minValue(low), v.maxValue(high));
const IndexSchema = v.pipe(within(0, 100), v.integer());

const StartSchema = v.object({ theta: within(0, 1), r: within(-1, 1) });
const CycleSchema = v.object({ theta: v.array(v.number()), r: v.array(v.number()) });
/** Its value and its slider's ends stay text, since the library reads a decimal exactly. */
const ConstantSchema = v.object({ value: v.string(), low: v.string(), high: v.string() });

export const WallSchema = v.object({
  /** Arguments of the library's Table, as they were typed. */
  texts: v.record(v.string(), v.string()),
  points: v.nullish(
    v.object({ name: v.string(), content: v.optional(v.string()), digest: v.optional(v.string()) }),
    null,
  ),
  constants: v.optional(v.record(v.string(), ConstantSchema), {}),
  /** The constant that has the slider. By default it is the first. */
  slider: v.nullish(v.string(), null),
  /** The one that was chosen, since two may have the same formula. */
  preset: v.nullish(v.string(), null),
});

/** Phase space is twice as high as it is wide, and so is each window of it. */
export const WHOLE = { left: 0, bottom: -1, width: 1 };

// A saved address must open in every later release, so a change here needs a new version, and a
// migration in address.ts. The server checks the sizes.
export const SceneSchema = v.object({
  wall: v.nullish(WallSchema, null),
  /** What stands in the fields, if that makes no table. Of a file it has only the name. */
  draft: v.nullish(WallSchema, null),
  coordinates: v.optional(v.picklist(["theta", "birkhoff"]), "theta"),
  colouring: v.optional(v.picklist(["verdict", "frequency", "exponent"]), "frequency"),
  window: v.optional(
    v.pipe(
      v.object({ left: within(0, 1), bottom: within(-1, 1), width: within(1e-15, 1) }),
      v.check(({ left, bottom, width }) => left <= 1 - width && bottom <= 1 - 2 * width),
    ),
    WHOLE,
  ),
  fine: v.optional(v.boolean(), false),
  bounces: v.optional(v.number(), 2000),
  orbits: v.optional(
    v.pipe(
      v.array(v.object({ start: StartSchema, circle: v.boolean(), colour: IndexSchema })),
      v.maxLength(100),
    ),
    [],
  ),
  cycles: v.optional(
    v.pipe(
      v.array(
        v.object({ cycle: CycleSchema, manifolds: v.nullable(v.number()), lobes: v.boolean() }),
      ),
      v.maxLength(100),
    ),
    [],
  ),
  /** The entry that is open, and has the ball. */
  choice: v.nullish(v.object({ list: v.picklist(["orbits", "cycles"]), index: IndexSchema }), null),
  period: v.optional(v.number(), 8),
  catalog: v.optional(v.boolean(), false),
  proof: v.nullish(v.object({ radius: v.nullable(v.number()) }), null),
});

export type Scene = v.InferOutput<typeof SceneSchema>;
export type Wall = v.InferOutput<typeof WallSchema>;
export type Constant = v.InferOutput<typeof ConstantSchema>;
export type Start = v.InferOutput<typeof StartSchema>;
export type Cycle = v.InferOutput<typeof CycleSchema>;
export type Choice = NonNullable<Scene["choice"]>;
export type Window = Scene["window"];
export type Coordinates = Scene["coordinates"];
export type Colouring = Scene["colouring"];

export const EMPTY: Scene = v.parse(SceneSchema, {});
export const scene = signal(EMPTY);

/** One part of the scene, whose readers hear of no other change. */
export function part<Key extends keyof Scene>(key: Key): ReadonlySignal<Scene[Key]> {
  return computed(() => scene.value[key]);
}
