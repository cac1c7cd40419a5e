import { groups, needsPython, testCases } from "./run-cases.js";

testCases(groups.filter((it) => !needsPython(it)));
