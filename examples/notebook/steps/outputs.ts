import { sorted, type Members } from "./members.js";
import { joined, parsed, withLineBreaks, type Text } from "./text.js";

export type Output =
  | { output_type: "pyerr" }
  | { output_type: "stream"; stream?: string; text: Text }
  | { output_type: "pyout" | "display_data"; prompt_number?: number; metadata?: Members };

const MEDIA_TYPES = new Map([
  ["text", "text/plain"],
  ["html", "text/html"],
  ["svg", "image/svg+xml"],
  ["png", "image/png"],
  ["jpeg", "image/jpeg"],
  ["latex", "text/latex"],
  ["javascript", "application/javascript"],
  ["json", "application/json"],
]);

export function upgradeOutput(output: Output): Members {
  if (output.output_type === "pyerr") return { ...output, output_type: "error" };
  if (output.output_type === "stream") {
    return { name: output.stream ?? "stdout", output_type: "stream", text: withLineBreaks(output.text) };
  }
  const { output_type, prompt_number = null, metadata = {}, ...payload } = output;
  const data = Object.entries(byMediaType(payload) as Record<string, Text>).map(([type, text]) => [
    type,
    type === "application/json" ? parsed(joined(text)) : withLineBreaks(text),
  ]);
  return sorted({
    data: Object.fromEntries(data),
    metadata: byMediaType(metadata),
    ...(output_type === "pyout" ? { output_type: "execute_result", execution_count: prompt_number } : { output_type }),
  });
}

function byMediaType(members: Members): Members {
  const entries = Object.entries(members).map(([key, value]) => {
    const type = MEDIA_TYPES.get(key);
    if (type !== undefined && type in members) throw new Error(`an output has both "${key}" and "${type}"; keep one`);
    return [type ?? key, value];
  });
  return sorted(Object.fromEntries(entries));
}
