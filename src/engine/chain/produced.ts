import { SchemachainError } from "../errors/error.js";
import { explain } from "./explain.js";
import type { Producer, Validator } from "./model.js";
import { accepts } from "./runtime.js";

/** One version of a producer view, which judges documents. It is reached through the model, and so is in no bundle. */
export function producerView(type: string, label: string, validator: Validator): Producer {
  return {
    label,
    assertValid({ value, exact }) {
      if (accepts(validator, value, exact)) return;
      const cause = validator.errors ?? [];
      const { pointer, text } = explain(cause, value);
      const message = `Not a valid ${type} by producer view ${label}: ${text}. Mend what produces it.`;
      throw new SchemachainError("INVALID_INPUT", message, { pointer, cause });
    },
  };
}
