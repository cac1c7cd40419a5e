/* dist/thread.cjs */
import { runProgram } from "../../system/code-cache.js";

// A thread is ended without notice, so it says itself when it has done its first job of a run.
process.once("schemachain:warm", runProgram("thread-main"));
