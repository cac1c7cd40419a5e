import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { folder } from "../support/folders.js";
import { application, copyOfProject, expectMainJob, pack, succeed } from "../support/packed.js";

test("installed from a git URL, the product builds itself and does the main job", async () => {
  const source = copyOfProject("dist");
  const git = (...args: string[]) =>
    succeed("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...args], source);
  await git("init", "--quiet");
  await git("add", "--all");
  await git("commit", "--quiet", "--message", "The project");
  await expectMainJob(await application(`git+${pathToFileURL(source).href}`));
}, 900_000);

test("the packed product does the main job on Node 24", async () => {
  const tools = folder({ "package.json": { private: true } });
  await succeed("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", "node@24"], tools);
  const node = path.join(tools, "node_modules/node/bin/node");
  expect((await succeed(node, ["--version"], tools)).stdout).toMatch(/^v24\./);
  await expectMainJob(await application(await pack()), node);
}, 900_000);
