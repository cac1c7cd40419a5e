import { journalTableTests } from "../../stores/journal-table.js";
import { postgres } from "./rig.js";

journalTableTests(postgres);
