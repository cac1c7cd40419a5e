/* The program of every guarded thread. It stands here because this folder may import both kinds of work. */
import { StepServer } from "../../checks/verify/step-server.js";
import type { CallSetup } from "../../repository/step-thread/calls.js";
import { serve } from "../../repository/step-thread/serve.js";
import { JobRunner } from "./job-runner.js";
import type { Setup } from "./protocol.js";

serve((setup: Setup | CallSetup, watch) =>
  "task" in setup ? new JobRunner(setup, watch) : new StepServer(setup, watch),
);
