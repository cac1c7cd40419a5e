import { createServer, connect, type AddressInfo, type Socket } from "node:net";

/** A loopback port that was free a moment ago. */
export function freePort() {
  return new Promise<number>((resolve, reject) => {
    const server = createServer().on("error", reject);
    server.listen(0, "127.0.0.1", () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

/** A TCP proxy to a loopback port. It cuts the connection instead of passing on a chunk for which `cuts` is true. */
export async function startProxy(target: number, cuts: (chunk: Buffer, toServer: boolean) => boolean = () => false) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ port: target, host: "127.0.0.1", noDelay: true });
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ] as const) {
      sockets.add(from);
      from.on("data", (chunk) => (cuts(chunk, from === client) ? (from.destroy(), to.destroy()) : to.write(chunk)));
      from.on("error", () => undefined).on("close", () => (sockets.delete(from), to.end()));
    }
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const cutAll = () => sockets.forEach((socket) => socket.destroy());
  return {
    port: (server.address() as AddressInfo).port,
    cutAll,
    close: () => new Promise((resolve) => (server.close(resolve), cutAll())),
  };
}
