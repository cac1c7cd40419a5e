import type { Order4, Order5 } from "../orders.js";

export default function upgrade(order: Order4): Order5 {
  const totalCents = order.items.reduce((sum, item) => sum + item.quantity * Math.round(item.price * 100), 0);
  return { ...order, totalCents };
}
