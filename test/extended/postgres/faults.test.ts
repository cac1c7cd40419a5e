import { faultTests } from "../../stores/faults.js";
import { postgres } from "./rig.js";

faultTests(postgres, { remote: true });
