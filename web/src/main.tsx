import { render } from "preact";
import { connect } from "./server/connection";
import { followAddress } from "./state/navigation";
import { App } from "./views/App";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/pictures.css";

followAddress();
connect();
render(<App />, document.body);
