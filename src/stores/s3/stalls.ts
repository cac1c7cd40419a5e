import { Readable } from "node:stream";

/**
 * A middleware that takes in the whole of an answer, and fails where that stalls. Some versions of the SDK stop their
 * own clock once the headers are there, and would wait for ever for the rest of an object or a listing.
 */
export function receivingWhole(stallMs: number) {
  return <Call, Result extends { response: unknown }>(next: (call: Call) => Promise<Result>) =>
    async (call: Call): Promise<Result> => {
      const result = await next(call);
      const response = result.response as { body: unknown };
      if (response.body instanceof Readable)
        response.body = Readable.from(await chunksOf(response.body, stallMs), { objectMode: false });
      return result;
    };
}

async function chunksOf(body: Readable, stallMs: number): Promise<unknown[]> {
  const stalled = (): Error => Object.assign(new Error("The download stalled"), { name: "TimeoutError" });
  const timer = setTimeout(() => body.destroy(stalled()), stallMs);
  const chunks: unknown[] = [];
  try {
    for await (const chunk of body) {
      chunks.push(chunk);
      timer.refresh();
    }
  } finally {
    clearTimeout(timer);
  }
  return chunks;
}
