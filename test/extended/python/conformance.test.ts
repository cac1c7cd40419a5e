import { groups, needsPython, testCases } from "../../conformance/run-cases.js";

testCases(groups.filter(needsPython));
