import { readFileSync } from "node:fs";
import path from "node:path";
import { findFiles } from "../../system/find-files.js";
import { packageFile } from "../../system/modules.js";
import { notationOf } from "../../notations/notation.js";
import { withReferred } from "../bundle/make-bundle.js";
import { RepositoryNames } from "../types/names.js";
import { pythonModules } from "../types/python/python-modules.js";
import { identifier, quote } from "../types/python/spelling.js";
import { notices } from "./library-parts.js";
import { DESCRIPTION, GENERATED, type PackageKind } from "./package-kind.js";
import { pythonFaults, repositoryCopy } from "./python-files.js";

const moduleOf = (name: string): string => name.toLowerCase().replace(/[-_.]+/g, "_");

export const pythonPackage: PackageKind = {
  isName: (name) => /^[a-z](?:[\w.-]*[a-z\d])?$/i.test(name) && identifier(moduleOf(name)) === moduleOf(name),
  isVersion: (version) =>
    /^\d+(?:\.\d+)*(?:(?:a|b|rc)\d+)?(?:\.post\d+)?(?:\.dev\d+)?(?:\+\w+(?:\.\w+)*)?$/.test(version),
  rules: {
    name: "a name that Python can import, such as acme-documents",
    version: "a version such as 1.4.0 or 2.0.0rc1",
  },
  editable: ["README.md", "pyproject.toml"],

  make(folder, { name, version, types: named }) {
    // Python reads a type's folder as a whole, so one comes along even for a part of one of its schemas.
    const types = withReferred(folder, named, ({ file }) => folder.typeAround(file));
    const findings = types.flatMap(pythonFaults);
    if (findings.length > 0) return Promise.resolve({ types, findings });
    const module = moduleOf(name);
    const copy = repositoryCopy(folder, types);
    const hasYaml = [...copy.files.keys()].some((file) => notationOf(file) === "yaml");
    const within = (place: string, files: Iterable<readonly [string, string | Uint8Array]>) =>
      [...files].map(([file, content]) => [`${module}/${place}/${file}`, content] as const);
    const files = new Map<string, string | Uint8Array>([
      ["pyproject.toml", pyproject(name, hasYaml)],
      ["setup.py", setup(module, version)],
      ["README.md", readme(name, module)],
      [`${module}/__init__.py`, index(copy.root)],
      [`${module}/py.typed`, ""],
      [`${module}/NOTICES.txt`, notices([])],
      ...within("types", pythonModules(types, new RepositoryNames(folder))),
      ...within("_repository", copy.files),
      ...within("_schemachain", runner()),
    ]);
    return Promise.resolve({ types, findings, files });
  },
};

/** Each package has its own copy, so that it needs no registry, and two of different ages can be installed together. */
function runner(): [string, Uint8Array][] {
  const folder = packageFile("python/schemachain");
  const names = findFiles(folder, "**/*.py", ["cli/**", "__main__.py", "steps/host.py"]);
  return names.map((name) => [name, readFileSync(path.join(folder, name))]);
}

function pyproject(name: string, hasYaml: boolean): string {
  const needs = [
    "jsonschema>=4.10",
    "typing_extensions>=4; python_version < '3.11'",
    ...(hasYaml ? ["pyyaml>=5.1"] : []),
  ];
  return `# Add the packages that your steps import to "dependencies". Once edited, this file is never written again.
[build-system]
requires = ["setuptools>=62.3"]
build-backend = "setuptools.build_meta"

[project]
name = ${quote(name)}
dynamic = ["version"]
description = "${DESCRIPTION}"
readme = "README.md"
requires-python = ">=3.9"
dependencies = [${needs.map(quote).join(", ")}]

[tool.setuptools]
include-package-data = false
`;
}

function setup(module: string, version: string): string {
  return `# ${GENERATED}
from tempfile import TemporaryDirectory

from setuptools import find_packages, setup

# In a folder that lasts, steps and versions that have since been removed would get into the next wheel.
with TemporaryDirectory() as build_base:
    setup(
        version=${quote(version)},
        packages=find_packages(include=["${module}", "${module}.*"]),
        package_data={"${module}": ["py.typed", "NOTICES.txt", "_repository/**/*"]},
        options={"build": {"build_base": build_base}},
    )
`;
}

function index(root: string): string {
  return `# ${GENERATED}
"""${DESCRIPTION}"""

from pathlib import Path

from ._schemachain import ExactNumber, Failed, Repository, SchemachainError, Upgraded, Valid, open_repository

repository: Repository = open_repository(Path(__file__).parent / ${quote(path.posix.join("_repository", root))})

__all__ = ["ExactNumber", "Failed", "Repository", "SchemachainError", "Upgraded", "Valid", "repository"]
`;
}

function readme(name: string, module: string): string {
  return `# ${name}

${DESCRIPTION}
\`schemachain package\` wrote it from a repository of schemas and steps.

\`\`\`python
from ${module} import repository

document = repository.upgrade(stored)
\`\`\`

A document that cannot be upgraded raises \`${module}.SchemachainError\`. \`${module}.types.<type>\` has a \`TypedDict\` for
each version.
`;
}
