import { fstatSync } from "node:fs";
import { attempt } from "../engine/errors/attempt.js";
import { codeOf, messageOf } from "../engine/errors/error.js";
import { inodeOf, wholeWriterFor } from "../system/streams.js";

type Stream = NodeJS.WritableStream;

/** The descriptors that lead to an input, where not even the reason for a refusal may be printed. */
const silenced = new Set<number>();
let onCutShort: (problem: string) => void = () => undefined;

export const STANDARD_STREAMS = ["Standard output", "Standard error"].map((name, index) => ({
  name,
  descriptor: index + 1,
  silence: () => void silenced.add(index + 1),
}));

/** Tells `listener` when something that was printed did not arrive. */
export function watchStandardStreams(listener: (problem: string) => void): void {
  onCutShort = listener;
  for (const stream of [process.stdout, process.stderr]) stream.on("error", (error) => lost(stream, error));
}

function lost(stream: Stream, error: unknown): void {
  // A reader such as `head` may leave before all is printed. A run that writes documents there reports that itself.
  if (codeOf(error) === "EPIPE") return;
  const name = stream === process.stdout ? "Standard output" : "Standard error";
  onCutShort(
    `${name} is cut short: ${messageOf(error)}. What the command changed stays so. Send the output elsewhere.`,
  );
}

export function send(wanted: Stream, text: string): void {
  const stream = wanted === process.stderr && (silenced.has(2) || shareOneFile()) ? process.stdout : wanted;
  if (stream === process.stdout && silenced.has(1)) return;
  try {
    const writeWhole = wholeWriterFor(stream);
    if (writeWhole) writeWhole(Buffer.from(text));
    else stream.write(text);
  } catch (error) {
    lost(stream, error);
  }
}

/** After `>log 2>log` each stream has its own position, and one would write over the other. */
function shareOneFile(): boolean {
  const [output, error] = [inodeOf(1), inodeOf(2)];
  return output?.isFile === true && output.id === error?.id;
}

/** Refuses to print into a schema, a step or a journal. An empty file is being made, as by `diff --patch > step.json`. */
export async function checkRedirections(): Promise<void> {
  const refusals: unknown[] = [];
  for (const { name, descriptor, silence } of STANDARD_STREAMS) {
    const found = attempt(() => fstatSync(descriptor));
    if (!found?.isFile() || found.size === 0) continue;
    const { assertNotOwnFile } = await import("../stores/files/own-files.js");
    try {
      assertNotOwnFile(name, `/dev/fd/${descriptor}`);
    } catch (error) {
      silence();
      refusals.push(error);
    }
  }
  if (refusals.length > 0) throw refusals[0];
}
