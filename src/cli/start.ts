import { main } from "./main.js";

// A reader such as `head` may leave before all is printed. A run that writes documents there reports that itself.
process.stdout.on("error", () => undefined);

void main(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
