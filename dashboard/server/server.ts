import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { z } from "zod";
import { codeOf, InputError } from "../../core/errors/errors.ts";
import { limitConnections } from "./connections.ts";
import { type Access, checkAddressing, Guard, type Visitor } from "./guard.ts";
import { HttpError, readJson, sendError, sendJson, validated } from "./http.ts";

export const DASHBOARD_PORT = 8420;
const MAX_CONNECTIONS = 200;

const ASSETS: Record<string, [file: string, type: string] | undefined> = {
  "/": ["index.html", "text/html; charset=utf-8"],
  "/main.js": ["main.js", "text/javascript; charset=utf-8"],
  "/main.css": ["main.css", "text/css; charset=utf-8"],
  "/icon.svg": ["icon.svg", "image/svg+xml"],
  "/inter.woff2": ["inter.woff2", "font/woff2"],
};

const HEADERS = {
  "content-security-policy":
    "default-src 'self'; img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
  "cache-control": "no-store",
};

export interface Call {
  request: IncomingMessage;
  response: ServerResponse;
  query: Record<string, string>;
  visitor: Visitor;
}

/** By method and path. What a route gives is sent as JSON. Any method but GET needs an operator. */
export type Routes = Record<string, (call: Call) => unknown>;

/** What is served, and who is looking. */
export interface Session extends Visitor {
  mode: "set-up" | "rig" | "replay" | "fleet";
  hasPasswords?: boolean;
}

const loginSchema = z.strictObject({
  name: z.string().trim().min(1, "Give your name").max(200),
  password: z.string().max(1000),
});

export interface Dashboard {
  url: string;
  /** Serves something else from now on, as when set-up gives way to the rig. */
  show(mode: Session["mode"], routes: Routes): void;
  close(): Promise<void>;
}

export interface DashboardOptions extends Access {
  /** 0 picks a free one. Without it, the usual port, or a free one if that is taken. */
  port?: number;
}

export async function startDashboard(
  mode: Session["mode"],
  served: Routes,
  { port, ...access }: DashboardOptions,
): Promise<Dashboard> {
  const guard = new Guard(access);
  let routes: Routes = {};
  const show: Dashboard["show"] = (mode, shown) => {
    const passwords = guard.hasPasswords && { hasPasswords: true };
    routes = { ...shown, "GET /api/session": ({ visitor }): Session => ({ mode, ...visitor, ...passwords }) };
  };
  show(mode, served);

  async function signIn(request: IncomingMessage): Promise<string> {
    const { name, password } = validated(loginSchema, await readJson(request));
    return guard.signIn(request, name, password);
  }

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    checkAddressing(request, access);
    const { pathname, searchParams } = new URL(`http://localhost${request.url}`);
    const asset = request.method === "GET" && ASSETS[pathname];
    if (asset) {
      const content = await readFile(new URL(`../public/${asset[0]}`, import.meta.url));
      response.writeHead(200, { "content-type": asset[1] }).end(content);
      return;
    }
    if (request.method === "POST" && (pathname === "/api/login" || pathname === "/api/logout")) {
      const cookie = pathname === "/api/login" ? await signIn(request) : guard.signOut(request);
      return sendJson(response.setHeader("set-cookie", cookie), {});
    }
    const visitor = guard.visitorOf(request);
    if (!visitor) {
      // A script may wait to be asked. The page has its own login, which the browser's prompt would cover.
      if (!request.headers["x-requested-with"])
        response.setHeader("www-authenticate", 'Basic realm="creak", charset="UTF-8"');
      throw new HttpError(401, "Log in with your name and the dashboard's password.");
    }
    const route = routes[`${request.method} ${pathname}`];
    if (!route) throw new HttpError(404, "There is no such route.");
    if (request.method !== "GET" && !visitor.mayOperate)
      throw new HttpError(403, "This needs the operator's password.");
    const result = await route({ request, response, visitor, query: Object.fromEntries(searchParams) });
    if (!response.headersSent) sendJson(response, result);
  }

  const server = createServer((request, response) => {
    serve(request, response).catch((error) => sendError(response, error));
  });
  limitConnections(server, MAX_CONNECTIONS);
  const listen = (at: number): Promise<unknown> => once(server.listen(at, access.host), "listening");
  try {
    await listen(port ?? DASHBOARD_PORT);
  } catch (error) {
    if (port !== undefined || codeOf(error) !== "EADDRINUSE") {
      throw new InputError("cannot-listen", {
        cause: `The dashboard cannot listen on ${access.host}, port ${port ?? DASHBOARD_PORT} (${codeOf(error)})`,
        fix: ["EADDRINUSE", "EACCES"].includes(codeOf(error) ?? "")
          ? "Give --port another number, or 0 for a free one"
          : "Give --host an address of this computer",
      });
    }
    await listen(0);
  }
  const host = /^(0\.0\.0\.0|::)$/.test(access.host) ? "127.0.0.1" : access.host;
  return {
    url: `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    show,
    async close() {
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}
