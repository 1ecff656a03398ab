import type { InfluxDB } from "influx";
import type { InfluxOutput } from "../../core/rig/outputs.ts";
import { reveal } from "../secrets.ts";

const QUERY_TIMEOUT_MS = 60_000;

/** Where and how one InfluxDB takes writes and queries. */
export interface InfluxServer {
  writeUrl: URL;
  headers: Record<string, string>;
  /** The `influx` client speaks InfluxQL, which versions 2 and 3 also take. */
  client(): Promise<InfluxDB>;
}

export function influxServer(settings: InfluxOutput): InfluxServer {
  const { database, version, org, token } = settings;
  const base = new URL(settings.url);
  const username = settings.username ?? decodeURIComponent(base.username);
  const password = settings.password ? reveal(settings.password) : decodeURIComponent(base.password);
  const headers: Record<string, string> = {};
  if (token) headers.authorization = `${version === 3 ? "Bearer" : "Token"} ${reveal(token)}`;
  else if (username)
    headers.authorization = `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;

  // Version 1.6 takes "us" for nanoseconds, in silence.
  const [path, query] = {
    1: ["write", { db: database, precision: "u" }] as const,
    2: ["api/v2/write", { ...(org && { org }), bucket: database, precision: "us" }] as const,
    3: ["api/v3/write_lp", { db: database, precision: "microsecond" }] as const,
  }[version];
  const prefix = base.pathname.replace(/\/$/, "");
  const secure = base.protocol === "https:";
  return {
    writeUrl: new URL(`${base.origin}${prefix}/${path}?${new URLSearchParams(query)}`),
    headers,
    async client() {
      const { InfluxDB } = await import("influx");
      const host = base.hostname.replace(/^\[|\]$/g, "");
      const port = Number(base.port || (secure ? 443 : 80));
      return new InfluxDB({
        hosts: [{ host, port, protocol: secure ? "https" : "http", path: prefix }],
        database,
        // It can only log in with a password. For these queries, versions 2 and 3 take the token as one.
        username: username || "creak",
        password: token ? reveal(token) : password,
        pool: { maxRetries: 0, requestTimeout: QUERY_TIMEOUT_MS },
      });
    },
  };
}
