import type { Order3, Order4 } from "../orders.js";

export default function upgrade({ address, ...order }: Order3): Order4 {
  return { ...order, shipping: { address, method: order.weight > 30 ? "freight" : "post" } };
}
