import { SchemachainError } from "../engine/errors/error.js";
import type { OpenJournalTable } from "./sql/journal-table.js";
import type { Store, StoreAddress } from "./store.js";

type Option = Exclude<keyof StoreAddress, "source">;

interface Kind {
  name: string;
  scheme: RegExp;
  options: readonly Option[];
  open(address: StoreAddress): Promise<Store>;
  openJournals?(source: string, table: string): Promise<OpenJournalTable>;
}

const FLAGS: Record<Option, string> = {
  table: "--table",
  key: "--key",
  column: "--column",
  where: "--where",
  versionColumn: "--version-column",
  endpoint: "--endpoint",
  allowUnconditionalWrites: "--allow-unconditional-writes",
  allowAclLoss: "--allow-acl-loss",
};

const FOR_TABLES: readonly Option[] = ["table", "key", "column", "where", "versionColumn"];

const KINDS: readonly Kind[] = [
  {
    name: "SQLite",
    scheme: /^sqlite:/i,
    options: FOR_TABLES,
    open: async (address) => (await import("./sqlite/open.js")).openSqlite(address),
    openJournals: async (source, table) => (await import("./sqlite/open.js")).openSqliteJournals(source, table),
  },
  {
    name: "PostgreSQL",
    scheme: /^postgres(ql)?:\/\//i,
    options: FOR_TABLES,
    open: async (address) => (await import("./postgres/open.js")).openPostgres(address),
    openJournals: async (source, table) => (await import("./postgres/open.js")).openPostgresJournals(source, table),
  },
  {
    name: "S3",
    scheme: /^s3:\/\//i,
    options: ["endpoint", "allowUnconditionalWrites", "allowAclLoss"],
    open: async (address) => (await import("./s3/open.js")).openS3(address),
  },
];

/** Whether a source names a database or a bucket rather than files. */
export function isStoreAddress(source: string): boolean {
  return KINDS.some(({ scheme }) => scheme.test(source));
}

/** Files have no columns, and a run that went on without these would change what it was told to leave. */
export function assertNoColumns({ where, versionColumn }: Partial<StoreAddress>): void {
  if (where === undefined && versionColumn === undefined) return;
  const advice = where ? "Choose files with --include." : "Give the version of files with --from.";
  throw new SchemachainError("BAD_OPTION", `${where ? FLAGS.where : FLAGS.versionColumn} is for tables. ${advice}`);
}

/** Connects to the database or bucket at an address. The caller closes the store. */
export async function openStore(address: StoreAddress): Promise<Store> {
  const kind = KINDS.find(({ scheme }) => scheme.test(address.source));
  if (!kind) throw new SchemachainError("BAD_SOURCE", "A store's address starts with sqlite:, postgres:// or s3://.");
  const stray = (Object.keys(FLAGS) as Option[]).find((option) => address[option] && !kind.options.includes(option));
  if (stray) throw new SchemachainError("BAD_OPTION", `${FLAGS[stray]} does not apply to ${kind.name}. Leave it out.`);
  return kind.open(address);
}

/** Undefined where the source is no database. */
export async function openJournalTable(source: string, table: string): Promise<OpenJournalTable | undefined> {
  return KINDS.find(({ scheme }) => scheme.test(source))?.openJournals?.(source, table);
}
