import { statSync } from "node:fs";
import path from "node:path";
import { packageFile } from "../../system/modules.js";
import type { RepositoryFolder } from "../folders/type-folder.js";
import type { StepFile } from "../folders/step-files.js";
import { LANGUAGES_FILE, commandsOf } from "./languages.js";

/** How to start the process of a step in another language. */
export interface Launch {
  program: string;
  args: string[];
  cwd?: string;
  /** What to do when the program does not start. */
  advice: string;
}

/** Imports the host that ships in this package, and keeps the working folder's modules out of its way. */
const START_HOST = [
  "import sys",
  "sys.version_info < (3, 9) and sys.exit('schemachain needs Python 3.9 or later, not ' + sys.version.split()[0])",
  "sys.path[:] = [sys.argv[1]] + [folder for folder in sys.path if folder]",
  "from schemachain.steps.host import serve",
  "serve(sys.argv[2])",
].join("; ");

export function launchFor(file: StepFile, repository: RepositoryFolder, python: string | undefined): Launch {
  const command = commandsOf(repository).get(file.extension);
  if (!command) return { ...interpreter(python), args: ["-c", START_HOST, packageFile("python"), file.path] };
  const [program, ...args] = command;
  const advice = `Install it, or mend the command for ${file.extension} in ${LANGUAGES_FILE}.`;
  return { program, args: [...args, file.path], cwd: repository.root, advice };
}

function interpreter(named: string | undefined): Pick<Launch, "program" | "advice"> {
  const { VIRTUAL_ENV } = process.env;
  if (named) {
    const isFolder = path.basename(named) !== named && statSync(named, { throwIfNoEntry: false })?.isDirectory();
    const advice = "Give --python (the option python in the library) the path of Python 3.9 or later.";
    return { program: isFolder ? inEnvironment(named) : named, advice };
  }
  const otherwise = "or name an interpreter with --python (the option python in the library).";
  if (VIRTUAL_ENV) {
    const advice = `VIRTUAL_ENV names that environment: make it again, deactivate it, ${otherwise}`;
    return { program: inEnvironment(VIRTUAL_ENV), advice };
  }
  const program = process.platform === "win32" ? "python" : "python3";
  return { program, advice: `Install Python 3.9 or later, activate a virtual environment, ${otherwise}` };
}

function inEnvironment(folder: string): string {
  return path.join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
}
