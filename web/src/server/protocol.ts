/** What the server is asked, and what it answers. explorer/tab.py reads each request. */

import type { Colouring, Coordinates, Cycle, Scene, Start, Wall } from "../state/scene";

/** States of phase space, as they are drawn. */
export type Places = { across: Float64Array; r: Float64Array };
/** Points in the plane of the table. */
export type Points = { x: Float64Array; y: Float64Array };
/** A saddle's manifolds. Each is broken where its `segment` changes. */
export type Curves = Record<"unstable" | "stable", Places & { segment: Int32Array }>;
export type Path = { states: Places; impacts: Points };

export type Measured = [value: number, error: number];
export type Edges = { left: number; right: number; bottom: number; top: number };
export type Grid = { coordinates: Coordinates; window: Edges; columns: number; rows: number };
export type Stability = "hyperbolic" | "elliptic" | "parabolic" | "undecided";
export type Format = "pdf" | "png" | "data" | "config" | "python";

/** A cell is pending while its orbit has shown nothing yet, and is still to be followed. */
export const Verdict = { regular: 0, chaotic: 1, undecided: 2, pending: 3 } as const;

export type Preset = { group: string; name: string; wall: Partial<Wall> };
/** A way of writing a wall. */
export type Form = {
  name: string;
  /** The keys that no other form has. */
  tags: string[];
  /** Each key, and what stands before its field. */
  fields: Record<string, string>;
  /** Those that most walls do without. */
  rare: Record<string, string>;
  example: Wall["texts"];
  /** What its formulas vary with. */
  variable: string;
  hasFile: boolean;
};
export type Welcome = {
  forms: Form[];
  presets: Preset[];
  limits: Record<
    | "LEAST_WIDTH"
    | "MAX_FILE_BYTES"
    | "MAX_GROWN_BOUNCES"
    | "MAX_ORBITS"
    | "MAX_PERIOD"
    | "MAX_REQUEST_BYTES",
    number
  >;
};

export type WallFields = Pick<Wall, "texts" | "points"> & { constants: Record<string, string> };
/** The id of the request that made a table, and the fields from which it can be made again. */
export type TableName = { id: number; wall: WallFields };
export type Shape = {
  /** At even steps of θ from 0 to 1, as is `birkhoff`. */
  outline: Points;
  birkhoff: Float64Array;
  /** The same for two ways of writing one wall. */
  identity: string;
  hasVariable: boolean;
  /** Some of those that the wall was fitted to. */
  points: Points | null;
  convexity: "strict" | "flat" | "dented" | "uncertain";
  fitError: number;
  /** The same over the wall's size. */
  relativeError: number;
  residual: number | null;
  harmonics: number;
  notes: string[];
};
/** A symbol is a letter, or the name of a Greek one. */
export type Name = { name: string; isSymbol: boolean };
/** What the formulas hold comes first. */
export type Made = { names: Name[]; hasVariable: boolean } | { table: Shape };

/** Some rows of one grid of a portrait, from `row` upwards. */
export type Band = {
  level: number;
  levels: number;
  columns: number;
  rows: number;
  row: number;
  settled: boolean;
  verdict: Uint8Array;
  frequency: Float64Array;
  frequencyError: Float64Array;
  exponent: Float64Array;
};

export type View = Pick<Scene, "bounces" | "orbits" | "cycles" | "proof"> & {
  grid: Grid;
  colouring: Colouring;
  scale: [number, number];
  catalog: number | null;
  /** The orbit whose chords are drawn. */
  chosen: number | null;
};

/** In phase space, or in the table. */
export type Click = { across: number; r: number } | { point: number[]; direction: number[] | null };

type Drawn = { coordinates: Coordinates };

/** By kind. Each comment names the Python module that answers, and its classes in this order. */
export type Questions = {
  // explorer/answers/wall.py: Locate
  locate: Drawn & { across: number };
  // explorer/answers/chaos.py: Portrait, Measure, Proof
  portrait: { grid: Grid };
  measure: { rough: boolean };
  proof: { radius: number | null };
  // explorer/answers/orbits.py: Launch, Trajectory, Averages, InvariantCircle
  launch: Drawn & { click: Click; bounces: number };
  trajectory: Drawn & { start: Start; bounces: number };
  averages: { start: Start };
  circle: Drawn & { start: Start };
  // explorer/answers/periodic.py: WholeCatalog, Nearest, Periodic, Manifolds, Lobes
  catalog: Drawn & { period: number };
  nearest: Drawn & { start: Start; period: number; reach: number };
  periodic: Drawn & { cycle: Cycle };
  manifolds: Drawn & { cycle: Cycle; bounces: number };
  lobes: Drawn & { cycle: Cycle };
  // explorer/exports.py: Export
  export: { format: Format; view: View };
};
export type Kind = keyof Questions;

export type Answers = {
  locate: Record<Coordinates, number>;
  launch: { start: Start; path: Path };
  portrait: Band;
  measure: Record<"share" | "shareError" | "exponent" | "exponentError" | "samples", number>;
  trajectory: Path;
  averages: Record<"frequency" | "frequencyError" | "exponent" | "bounces", number> & {
    verdict: "regular" | "chaotic" | "undecided";
    stretches: boolean;
  };
  catalog: { points: Partial<Record<Stability, Places>>; count: string };
  nearest: { theta: Float64Array; r: Float64Array; across: number; isWithinReach: boolean };
  periodic: Path &
    Record<"length" | "trace" | "residue" | "lyapunov", Measured> & {
      period: number;
      winding: number;
      theta: Float64Array;
      stability: Stability;
      isolated: boolean;
    };
  manifolds: {
    curves: Curves;
    bounces: number;
    budgetHit: boolean;
  };
  lobes: {
    lobes: { area: Measured; angle: Measured; images: Places[] }[];
    curves: Curves;
    crossings: Places;
  };
  circle: { states: Places; caustic: Points; rotation: number; defect: number };
  proof: Record<"theorem" | "entropy" | "radius", string> & {
    coversTheFit: boolean;
    certificate: Uint8Array;
  };
  export: { name: string; mediaType: string; content: Uint8Array };
};

export type Request =
  | { action: "make"; wall: WallFields }
  | { action: "ask"; table: TableName; question: { kind: Kind } };

export type Progress = { text: string; done: number; total: number | null };
export type Reply<Answer> =
  | { answer: Answer }
  | { progress: Progress }
  | { compiling: boolean }
  | { note: string }
  | { end: string | null };
