import type { Chain } from "../../engine/chain/chain.js";
import { convertTask } from "./convert.js";
import { statusTask } from "./status.js";
import type { Task, Work } from "./task.js";
import { producerTask, validateTask } from "./validate.js";
import { viewsTask } from "./views.js";

export function workFor(task: Task, chain: Chain): Work {
  if (task.name === "status") return statusTask(chain, task.type);
  if (task.name === "views") return viewsTask(chain, task.type, task);
  if (task.name === "validate" && task.producer) return producerTask(chain, task.type, task.producer);
  if (task.name === "validate") return validateTask(chain, task.type, task.as);
  return convertTask(chain, task.type, task.name, task.to);
}
