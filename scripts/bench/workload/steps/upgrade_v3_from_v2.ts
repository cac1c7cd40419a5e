import type { Order2, Order3 } from "../orders.js";

export default function upgrade(order: Order2): Order3 {
  return { ...order, items: order.items.map(({ sku, title, qty, price }) => ({ sku, title, quantity: qty, price })) };
}
