import { upgradeWithVerzod } from "../workload/with-verzod.js";
import { lineByLine } from "./line-by-line.js";

await lineByLine(upgradeWithVerzod);
