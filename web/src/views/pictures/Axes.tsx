import type { ReadonlySignal } from "@preact/signals";
import { useSignalEffect } from "@preact/signals";
import { type Axis, axisBottom, axisLeft } from "d3-axis";
import { type NumberValue, type ScaleLinear, scaleLinear } from "d3-scale";
import { select } from "d3-selection";
import { useRef } from "preact/hooks";
import type { Size } from "../../drawing/frame";
import { fixed, placesFor } from "../../format";
import { grid } from "../../state/portrait";

const PIXELS_A_DIGIT = 9;
// With more decimal places, the labels of r stand on end to keep within their margin.
const LEVEL_PLACES = 2;

export function Axes({ size }: { size: ReadonlySignal<Size> }) {
  const [across, up] = [useRef<SVGGElement>(null), useRef<SVGGElement>(null)];
  useSignalEffect(() => {
    if (!across.current || !up.current) return;
    const { left, right, bottom, top } = grid.value.window;
    const x = scaleLinear([left, right], [0, size.value.width]);
    const y = scaleLinear([bottom, top], [size.value.height, 0]);
    select(across.current)
      .attr("transform", `translate(0, ${size.value.height})`)
      .call(ticked(axisBottom(x), x, size.value.width).axis);
    const { axis, places } = ticked(axisLeft(y), y, size.value.height);
    select(up.current)
      .call(axis)
      .classed("upright", places > LEVEL_PLACES);
  });
  return (
    <svg class="axes" aria-hidden="true">
      <g ref={across} />
      <g ref={up} />
    </svg>
  );
}

/** As many ticks as there is room for, each with all its digits. */
function ticked(axis: Axis<NumberValue>, scale: ScaleLinear<number, number>, pixels: number) {
  const [low = 0, high = 1] = scale.domain();
  const ticks = scale.ticks(Math.max(2, pixels / (PIXELS_A_DIGIT * (placesFor(high - low) + 10))));
  const [first = low, second = high] = ticks;
  const places = placesFor(1.01 * (second - first));
  // A long label at an end would run out of the axis.
  const half = places > LEVEL_PLACES ? (PIXELS_A_DIGIT * (places + 1)) / 2.5 : 0;
  const fits = (tick: number) => Math.min(scale(tick), pixels - scale(tick)) >= half - 1;
  axis.tickValues(ticks.filter(fits)).tickFormat((value) => fixed(+value, places));
  return { axis: axis.tickSize(4).tickSizeOuter(0), places };
}
