/** Whether this thread writes standard error as JSON lines. */
export const jsonLog = { isOn: false };

export type LogEvent = "progress" | "message" | "output" | "report" | "error" | "end";

/** One line for a log collector, which is safe on a terminal too. */
export function logLine(event: LogEvent, fields: object): string {
  const level = event === "error" ? "error" : "info";
  const line = JSON.stringify({ time: new Date().toISOString(), level, event, ...fields });
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${line.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escape)}\n`;
}

/** The line for what a step or a library has printed. */
export function outputLine(printed: string | Uint8Array): string {
  const message = Buffer.from(printed).toString().trimEnd();
  return message === "" ? "" : logLine("output", { message });
}
