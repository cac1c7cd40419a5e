#!/usr/bin/env node
/* dist/bin.cjs. A thread takes as long to start as the command takes to load, so the two happen side by side. */
import { runProgram } from "../system/code-cache.js";
import { warmUp } from "../repository/step-thread/spawn.js";

const command = process.argv[2] ?? "";
if (["upgrade", "downgrade", "validate", "status", "views"].includes(command)) warmUp();
process.once("exit", runProgram("cli", /^[a-z]+$/.test(command) ? command : ""));
