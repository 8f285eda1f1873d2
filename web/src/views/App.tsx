import { isLost } from "../server/connection";
import { compiling } from "../server/task";
import { addressFault } from "../state/address";
import { ChaosPanel } from "./panels/ChaosPanel";
import { CyclesPanel } from "./panels/CyclesPanel";
import { ExportMenu, ExportNotices } from "./panels/ExportMenu";
import { Help } from "./panels/Help";
import { OrbitsPanel } from "./panels/OrbitsPanel";
import { WallPanel } from "./panels/WallPanel";
import { PhasePane } from "./pictures/PhasePane";
import { TablePane } from "./pictures/TablePane";

export function App() {
  return (
    <>
      <header>
        <h1>billiard-tangles</h1>
        <Notice />
        <Help />
        <ExportMenu />
        <ExportNotices />
      </header>
      <main>
        <div class="left">
          <TablePane />
          <WallPanel />
        </div>
        <PhasePane />
        <aside aria-label="Results">
          <ChaosPanel />
          <OrbitsPanel />
          <CyclesPanel />
        </aside>
      </main>
    </>
  );
}

function Notice() {
  return (
    <div class="notice" role="status">
      {isLost.value ? (
        <p class="fault">
          The server cannot be reached, so the page keeps trying. If you start it anew, add this
          address's part from # to the new one.
        </p>
      ) : compiling.value.length > 0 ? (
        <p class="caution">
          Compiling for this computer. That happens once, and takes some seconds.
        </p>
      ) : (
        addressFault.value && (
          <p class="fault">The address could not be opened: {addressFault.value}.</p>
        )
      )}
    </div>
  );
}
