/** One thing that is wrong with a repository. */
export interface Finding {
  severity: "error" | "warning";
  code: string;
  /** The path from the repository's root, with forward slashes. */
  file: string;
  /** A JSON Pointer into that file. */
  pointer?: string;
  /** What is wrong, and what to do next. */
  message: string;
}

export function errorIn(file: string, code: string, message: string, pointer?: string): Finding {
  return { severity: "error", code, file, message, ...(pointer !== undefined && { pointer }) };
}

export function warningIn(file: string, code: string, message: string, pointer?: string): Finding {
  return { ...errorIn(file, code, message, pointer), severity: "warning" };
}
