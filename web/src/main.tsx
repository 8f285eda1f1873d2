import { render } from "preact";
import { connect } from "./server/connection";
import { followAddress } from "./state/navigation";
import { App } from "./views/App";
import { guardButtons } from "./views/buttons";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/pictures.css";

followAddress();
connect();
guardButtons();
render(<App />, document.body);
