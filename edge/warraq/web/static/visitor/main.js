// The kiosk's own screen: what makes the page fit for a stranger's fingers.
import { byId } from "../shared/dom.js";
import { holdOff } from "../shared/touch.js";
import { Kiosk } from "./kiosk.js";

const kiosk = new Kiosk();

for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => kiosk.touched());
addEventListener("close", () => holdOff(byId("main")), { capture: true });
addEventListener("contextmenu", (event) => event.preventDefault()); // which is what a long press brings
addEventListener("popstate", () => kiosk.back());
kiosk.run();
