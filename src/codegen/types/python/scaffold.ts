import type { Direction } from "../../../engine/chain/model.js";
import type { TypeFolder } from "../../../repository/folders/type-folder.js";
import { RepositoryNames } from "../names.js";
import { moduleName } from "./python-modules.js";
import { identifier } from "./spelling.js";

/** The text of a Python step that changes nothing yet. Both versions must be in the repository. */
export function pythonStepScaffold(type: TypeFolder, direction: Direction, from: string, to: string): string {
  const names = new RepositoryNames(type.repository);
  const [input, output] = [from, to].map((label) => identifier(names.version(type.name, label)));
  return `from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from generated.${moduleName(type)} import ${input}
    from schemachain import StepContext

# Pointers to the input that this step drops or rewrites on purpose.
consumes: list[str] = []


def ${direction}(doc: ${input}, context: StepContext) -> dict[str, Any]:
    """Returns a ${output}. The runner writes its version marker."""
    return {**doc}
`;
}
