import { testCases } from "./run-cases.js";

testCases({ hasPython: false });
