import { upgradeByHand } from "../workload/by-hand.js";
import { lineByLine } from "./line-by-line.js";

await lineByLine(upgradeByHand);
