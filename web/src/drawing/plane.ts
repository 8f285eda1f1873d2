/** From the plane of the table to the pixels of its picture. */

import { bisectRight, extent } from "d3-array";
import type { Points, Shape } from "../server/protocol";
import type { Coordinates } from "../state/scene";
import { clamp } from "../state/window";
import type { Size } from "./frame";

export type Pixel = [number, number];

// Room for the marks along the wall.
const MARGIN = { across: 30, up: 22 };

export class Plane {
  private readonly pixelsAUnit: number;
  private readonly middle: [number, number];

  constructor(
    private readonly shape: Shape,
    private readonly size: Size,
  ) {
    const [left = 0, right = 1] = extent(shape.outline.x);
    const [bottom = 0, top = 1] = extent(shape.outline.y);
    this.middle = [(left + right) / 2, (bottom + top) / 2];
    this.pixelsAUnit = Math.min(
      Math.max(1, size.width - 2 * MARGIN.across) / (right - left),
      Math.max(1, size.height - 2 * MARGIN.up) / (top - bottom),
    );
  }

  /** Of the point with that index, which may lie between two. */
  pixel({ x, y }: Points, index: number): Pixel {
    const whole = clamp(Math.floor(index), 0, x.length - 2);
    const between = (values: Float64Array) => {
      const [from = 0, to = 0] = [values[whole], values[whole + 1]];
      return from + (index - whole) * (to - from);
    };
    return [
      this.size.width / 2 + (between(x) - this.middle[0]) * this.pixelsAUnit,
      this.size.height / 2 - (between(y) - this.middle[1]) * this.pixelsAUnit,
    ];
  }

  point([x, y]: Pixel): number[] {
    return [
      this.middle[0] + (x - this.size.width / 2) / this.pixelsAUnit,
      this.middle[1] - (y - this.size.height / 2) / this.pixelsAUnit,
    ];
  }

  /** The points of an SVG polyline through the first `count`. */
  line(points: Points, count = points.x.length): string {
    const length = Math.min(count, points.x.length);
    return Array.from({ length }, (_, k) => this.pixel(points, k).map((n) => n.toFixed(2))).join(
      " ",
    );
  }

  /** The pixel of a place on the wall, and the tangent's direction there on the screen, in degrees. */
  onWall(across: number, coordinates: Coordinates): { at: Pixel; heading: number } {
    const { outline, birkhoff } = this.shape;
    const sides = birkhoff.length - 1;
    let index = across * sides;
    if (coordinates === "birkhoff") {
      const side = clamp(bisectRight(birkhoff, across) - 1, 0, sides - 1);
      const [from = 0, to = 1] = [birkhoff[side], birkhoff[side + 1]];
      index = side + (across - from) / (to - from);
    }
    const [[x0, y0], [x1, y1]] = [
      this.pixel(outline, index - 0.5),
      this.pixel(outline, index + 0.5),
    ];
    return {
      at: this.pixel(outline, index),
      heading: (Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI,
    };
  }
}
