export interface Order1 {
  schemaVersion: string;
  id: number;
  placedAt: string;
  state: "open" | "paid" | "shipped" | "returned";
  customer: { name: string; email: string; loyal: boolean };
  address: { street: string; city: string; zip: string };
  items: { sku: string; title: string; qty: number; price: number }[];
  weight: number;
  note: string;
}

export type Order2 = Omit<Order1, "customer"> & {
  customer: { given: string; family: string; email: string; loyal: boolean };
};
export type Order3 = Omit<Order2, "items"> & {
  items: { sku: string; title: string; quantity: number; price: number }[];
};
export type Order4 = Omit<Order3, "address"> & { shipping: { address: Order1["address"]; method: string } };
export type Order5 = Order4 & { totalCents: number };
