import { createHash } from "node:crypto";
import type { ConsoleFile } from "@earmark/console";
import type { GatewayExtension } from "./options.js";

const ROUTES: readonly (readonly [path: string, file: ConsoleFile, type: string])[] = [
  ["/", "index.html", "text/html"],
  ["/console/app.js", "app.js", "text/javascript"],
  ["/console/app.css", "app.css", "text/css"],
  ["/console/icon.svg", "icon.svg", "image/svg+xml"],
];

/** Nothing inline, nothing from elsewhere, and no way for a script to turn text into markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join("; ");

/** The console's files. They hold no data, so they need no token: the page asks for one. */
export function consoleExtension(): GatewayExtension {
  return {
    async register(app) {
      const { buildConsole } = await import("@earmark/console");
      const files = await buildConsole();
      for (const [path, file, type] of ROUTES) {
        const body = Buffer.from(files[file]);
        const etag = `"${createHash("sha256").update(body).digest("base64url")}"`;
        app.get(path, { config: { public: true }, schema: { hide: true } }, (request, reply) => {
          reply.headers({
            etag,
            "cache-control": "no-cache",
            "content-security-policy": POLICY,
            "cross-origin-opener-policy": "same-origin",
            "referrer-policy": "no-referrer",
            "x-content-type-options": "nosniff",
          });
          if (request.headers["if-none-match"]?.includes(etag)) return reply.code(304).send();
          return reply.type(`${type}; charset=utf-8`).send(body);
        });
      }
    },
  };
}
