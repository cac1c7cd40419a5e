import { readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import { SchemachainError, codeOf, messageOf } from "../../engine/errors/error.js";

const FILES = { ca: "sslrootcert", cert: "sslcert", key: "sslkey", crl: "sslcrl" } as const;
const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"];
const OWN = [...Object.values(FILES), "sslmode", "sslpassword", "ssl", "uselibpqcompat"];

export interface TlsPlan {
  /** Without the settings for TLS, which pg would read in its own way. */
  url: string;
  first: ConnectionOptions | false;
  /** Where nothing was asked for: what to try if the server turns a plain connection away. */
  fallback?: () => ConnectionOptions;
}

/** How to connect, by the URL and else by libpq's variables. Any mode that asks for TLS checks the server's certificate. */
export function planTls(given: string, env = process.env): TlsPlan {
  const [address = "", query = ""] = given.split(/\?(.*)/s);
  // Of a parameter that is given twice, the last counts.
  const parameters = new URLSearchParams(Object.fromEntries(new URLSearchParams(query)));
  const others = query.split("&").filter((it) => it && !OWN.includes([...new URLSearchParams(it).keys()][0] ?? ""));
  const url = [address, others.join("&")].filter(Boolean).join("?");
  const setting = (name: string): string | undefined =>
    parameters.get(name) || env[`PG${name.toUpperCase()}`] || undefined;
  const files = (): ConnectionOptions => ({
    ...Object.fromEntries(Object.entries(FILES).map(([option, name]) => [option, contentOf(name, setting(name))])),
    passphrase: parameters.get("sslpassword") ?? undefined,
  });
  const mode = modeOf(parameters, env);
  const hasRoot = setting(FILES.ca) !== undefined;
  const unverified = (): ConnectionOptions => ({ ...files(), rejectUnauthorized: false });
  const anyName = (): ConnectionOptions => ({ ...files(), checkServerIdentity: () => undefined });
  if (mode === undefined) return { url, first: false, fallback: hasRoot ? files : unverified };
  if (mode === "disable") return { url, first: false };
  if (mode === "no-verify") return { url, first: unverified() };
  const isLikeLibpq = parameters.get("uselibpqcompat") === "true" && parameters.has("sslmode");
  if (!isLikeLibpq || !["prefer", "require", "verify-ca"].includes(mode)) return { url, first: files() };
  if (mode === "verify-ca" && !hasRoot) throw bad("sslmode=verify-ca needs the authority's file in PGSSLROOTCERT.");
  return { url, first: hasRoot && mode !== "prefer" ? anyName() : unverified() };
}

function modeOf(parameters: URLSearchParams, env: NodeJS.ProcessEnv): string | undefined {
  const [mode, ssl] = [parameters.get("sslmode"), parameters.get("ssl")];
  if (mode && !MODES.includes(mode)) throw bad(`sslmode takes one of ${MODES.join(", ")}.`);
  if (mode) return mode;
  const isImplied =
    Object.values(FILES).some((it) => parameters.get(it)) || parameters.get("sslnegotiation") === "direct";
  if (isImplied) return "verify-full";
  if (ssl) return ssl === "0" || ssl === "false" ? "disable" : ssl === "no-verify" ? ssl : "verify-full";
  return env.PGSSLMODE === "allow" ? undefined : env.PGSSLMODE || (env.PGREQUIRESSL === "1" ? "require" : undefined);
}

function contentOf(name: string, file: string | undefined): string | undefined {
  if (file === undefined || (name === FILES.ca && file === "system")) return undefined;
  try {
    return readFileSync(file, "utf8");
  } catch (cause) {
    throw bad(`The file for ${name} (PG${name.toUpperCase()}) cannot be read: ${messageOf(cause)}.`);
  }
}

const bad = (message: string): SchemachainError => new SchemachainError("BAD_SOURCE", message);

/** A server, or a proxy before it, may have turned the connection away because it was plain. */
export function mayDemandTls(error: unknown): boolean {
  return codeOf(error) === "28000" || (codeOf(error) !== undefined && /\b(?:SSL|TLS|sslmode)\b/.test(messageOf(error)));
}

export function lacksTls(error: unknown): boolean {
  return messageOf(error).includes("does not support SSL");
}

/** The setting that mends an error, if that is one of TLS. */
export function tlsAdvice(error: unknown, { first, fallback }: TlsPlan): string | undefined {
  const code = codeOf(error) ?? "";
  if (lacksTls(error)) return "Turn it on there, or connect with sslmode=disable.";
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID")
    return "Use a host name that is in the certificate, or add uselibpqcompat=true&sslmode=verify-ca to the URL.";
  if (/^CERT_(?:HAS_EXPIRED|NOT_YET_VALID|REVOKED)$/.test(code)) return "Renew the server's certificate.";
  if (/SELF_SIGNED|^UNABLE_TO_|^CERT_|^INVALID_CA/.test(code))
    return "Name the file of the server's certificate authority in PGSSLROOTCERT. sslmode=no-verify encrypts without that check.";
  if (/^ERR_(?:O?SSL|TLS)_/.test(code) || (code === "28000" && /certificate/i.test(messageOf(error))))
    return "Check your own certificate and key, in PGSSLCERT and PGSSLKEY.";
  const isDisabled = first === false && !fallback;
  return isDisabled && code === "28000" && /no encryption|SSL off/.test(messageOf(error))
    ? "Take sslmode=disable away."
    : undefined;
}
