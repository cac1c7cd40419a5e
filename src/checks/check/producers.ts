import { inclusion } from "../../schemas/diff/inclusion.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { stringify } from "../../engine/json/value.js";
import { subfolders } from "../../repository/folders/entries.js";
import { errorIn, warningIn, type Finding } from "../../repository/folders/finding.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { ProducerView, SUPPORTS, producersFolder } from "../../repository/views/producer/folder.js";
import { viewsMarker } from "../../repository/folders/marker-spelling.js";
import { viewSchema } from "../../repository/views/view-schema.js";

const LONGEST_WITNESS = 400;

/** Proves that each producer view satisfies the consumer views that it names. */
export function checkViews(repository: RepositoryFolder): Finding[] {
  return subfolders(producersFolder(repository)).flatMap((name) => {
    if (!repository.typeNames.includes(name.normalize())) {
      const message = `There is no type ${name}. ${suggest(name, repository.typeNames)}`;
      return errorIn(repository.relative(producersFolder(repository, name)), "UNKNOWN_TYPE", message);
    }
    const views = ProducerView.allOf(repository.type(name.normalize()));
    return views.flatMap((view) => checkProducer(view, view === views.at(-1)));
  });
}

function checkProducer(view: ProducerView, isNewest: boolean): Finding[] {
  const file = view.type.repository.relative(view.file);
  try {
    const { supports } = view;
    if (supports) return supports.flatMap((label) => checkConsumer(view, file, label, isNewest));
    return [errorIn(file, "BAD_PRODUCER", `It must name its consumer views, as in "${SUPPORTS}": ["1.0.0"].`)];
  } catch (error) {
    if (error instanceof SchemachainError) return [errorIn(file, "BAD_PRODUCER", error.message)];
    throw error;
  }
}

function checkConsumer(view: ProducerView, file: string, label: string, isNewest: boolean): Finding[] {
  const { type } = view;
  const version = type.find(label);
  if (!version) {
    const advice = suggest(
      label,
      type.versions.map((it) => it.label),
    );
    return [errorIn(file, "BAD_PRODUCER", `"${SUPPORTS}" names ${label}, which does not exist. ${advice}`)];
  }
  const { schema } = type.linked(version);
  const consumer = {
    schema: viewSchema(schema, viewsMarker(type)),
    name: type.repository.relative(version.file),
  };
  const proof = inclusion({ schema: view.linked, name: file }, consumer);
  const findings: Finding[] = [];
  if (proof.verdict === "breaking") {
    const witness = stringify(proof.witness);
    const example = witness.length > LONGEST_WITNESS ? "a document" : witness;
    const message =
      `This breaks the consumers of ${type.name} ${label}: it allows ${example}, where ${proof.reason}. ` +
      `Undo the edit, or take ${label} out of "${SUPPORTS}" once nobody reads it.`;
    findings.push(errorIn(file, "BROKEN_CONSUMER", message));
  } else if (proof.verdict === "unknown") {
    const message = `It cannot be proved to satisfy ${type.name} ${label}: ${proof.reason}. Validate real documents against both.`;
    findings.push(warningIn(file, "UNPROVEN_CONSUMER", message));
  }
  if (isNewest && schema.deprecated === true) {
    const message = `It still serves ${label}, which is deprecated. Once its consumers have moved, generate the next view without it.`;
    findings.push(warningIn(file, "DEPRECATED_VIEW", message));
  }
  return findings;
}
