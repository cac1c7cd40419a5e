/* dist/thread.cjs */
import { runProgram } from "../../system/code-cache.js";

// The pool ends a thread without notice, so the thread says itself when it has done its first job.
process.once("schemachain:warm", runProgram("thread-main"));
