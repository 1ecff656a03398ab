import type { Secret } from "../../core/rig/outputs.ts";
import type { Rig } from "../../core/rig/schema.ts";
import type { DashboardOptions } from "../../dashboard/server/server.ts";
import { reveal } from "../../link/secrets.ts";

/** The dashboard's settings, with the flags' before the rig file's, and its passwords looked up. */
export function dashboardAccess(
  settings: Rig["dashboard"],
  flags: { host?: string; port?: number },
): DashboardOptions {
  const password = (secret: Secret | undefined, name: string): string | undefined =>
    secret ? reveal(secret) : process.env[name] || undefined;
  return {
    host: flags.host ?? settings.host,
    port: flags.port,
    url: settings.url,
    viewerPassword: password(settings.viewerPassword, "CREAK_VIEWER_PASSWORD"),
    operatorPassword: password(settings.operatorPassword, "CREAK_OPERATOR_PASSWORD"),
  };
}
