// The operator's screen: its tabs, put together.
import { isDialogOpen } from "../shared/dialog.js";
import { byId } from "../shared/dom.js";
import { offerLanguages } from "../shared/messages.js";
import { holdOff } from "../shared/touch.js";
import { Accuracy } from "./accuracy.js";
import { Characters } from "./characters.js";
import { Checks } from "./checks.js";
import { Desk } from "./desk.js";
import { Health } from "./health.js";
import { Records } from "./records.js";
import { Station } from "./review/station.js";
import { Scans } from "./scans.js";
import { Session } from "./session.js";

const desk = new Desk();
offerLanguages(byId("languages"), () => desk.redraw());
desk.tabs = {
  characters: new Characters(desk),
  review: new Station(desk),
  checks: new Checks(desk),
  records: new Records(desk),
  scans: new Scans(desk),
  accuracy: new Accuracy(desk),
  health: new Health(desk),
};
const session = new Session(desk);

addEventListener("keydown", (event) => void (isDialogOpen() || desk.tab?.key?.(event)), { capture: true });
addEventListener("close", () => holdOff(byId("main")), { capture: true });
addEventListener("popstate", () => desk.followAddress());
await session.start();
