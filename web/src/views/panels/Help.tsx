import { Facts } from "../controls";

export function Help() {
  return (
    <>
      <button type="button" popovertarget="help">
        What am I seeing?
      </button>
      <div id="help" class="sheet" popover="auto">
        <h2>Two pictures of one ball</h2>
        <p>
          A ball runs straight across the <b>table</b>, and leaves the wall at the angle at which it
          arrived. Each bounce is one point of <b>phase space</b>: its place on the wall across, and
          the cosine r of its angle up. Point at phase space, and the table shows that bounce.
        </p>
        <p>
          Each cell is coloured by the orbit that starts there. A <b>regular</b> orbit stays on a
          curve, and its <b>frequency</b> is the share of a turn that it advances at each bounce. A{" "}
          <b>chaotic</b> one wanders over an area, and its neighbours leave it at the rate of its{" "}
          <b>exponent</b>. An orbit that shows neither within 100,000 bounces is <b>undecided</b>.
        </p>
        <p>
          A hyperbolic periodic orbit is a saddle. Where its unstable and stable <b>manifolds</b>{" "}
          cross, there is chaos. Only <b>Prove chaos</b> gives a proof: all else is measured.
        </p>
        <h2>Mouse and keys</h2>
        <Facts>
          {{
            "Click, or arrows and Enter": "Start an orbit, in either picture",
            "Drag in the table": "Aim the ball",
            "Scroll, or + and −": "Zoom phase space; 0 shows all of it",
            "Drag, or Shift and arrows": "Move phase space",
            "The browser's Back": "Undo",
          }}
        </Facts>
        <button type="button" popovertarget="help" popovertargetaction="hide">
          Close
        </button>
      </div>
    </>
  );
}
