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
          Chaos with an exponent below 0.0004 is too weak to show in that time.
        </p>
        <p>
          A hyperbolic periodic orbit is a saddle. Where its unstable and stable <b>manifolds</b>{" "}
          cross, there is chaos. Only <b>Prove chaos</b> gives a proof: all else is measured.
        </p>
        <h2>Walls</h2>
        <p>
          Write a wall in any form of the menu, as you would on paper: <code>1 + ε cos 2φ</code>, or
          with <code>phi</code>, <code>theta</code> or <code>t</code> for the angle. Each other name
          is a <b>constant</b>, and gets a field. One has the slider. A file of points has x and y
          on each line, in order; if it has more, name the two <b>columns</b>, or count them from 0.
        </p>
        <p>
          Every wall becomes a Fourier series. That is <b>exact</b>, or else within the{" "}
          <b>fit error</b> of the wall, with two derivatives. The <b>residual</b> is how far the
          points lie from it.
        </p>
        <h2>Numbers</h2>
        <Facts>
          {{
            "Arclength s": "The way along the wall from θ = 0, as a share of the perimeter",
            "2/5": "A periodic orbit that goes round twice in five bounces",
            Trace: "Of the map's derivative over one period. Beyond ±2, the orbit is a saddle.",
            Residue: "(2 − trace)/4. Between 0 and 1 the orbit is elliptic, which is stable.",
            Rotation: "The frequency of an invariant circle",
            Defect: "How far one bounce takes a point of that circle from where it should land",
            Lobe: "The area between two crossings of the manifolds, in arclength and r",
          }}
        </Facts>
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
