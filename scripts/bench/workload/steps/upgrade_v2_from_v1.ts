import type { Order1, Order2 } from "../orders.js";

export default function upgrade(order: Order1): Order2 {
  const { name, email, loyal } = order.customer;
  const space = name.indexOf(" ");
  return { ...order, customer: { given: name.slice(0, space), family: name.slice(space + 1), email, loyal } };
}
