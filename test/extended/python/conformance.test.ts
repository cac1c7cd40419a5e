import { testCases } from "../../conformance/run-cases.js";

testCases({ hasPython: true });
