import { createSecureContext } from "node:tls";
import { openAudit } from "@earmark/audit";
import { BATCH_BYTES, LONGEST_TIMEOUT_MS } from "@earmark/client";
import {
  auditExtension,
  checkExposure,
  consoleExtension,
  DEFAULT_HOST,
  DEFAULT_LIMITS,
  DEFAULT_PORT,
  type Gateway,
  type GatewayExtension,
  type GatewayOptions,
  precheckExtension,
  startGateway,
  statusExtension,
} from "@earmark/gateway";
import { messageOf, misconfigured, supervise, whenAborted } from "@earmark/runtime";
import { watchStatus } from "@earmark/status";
import manifest from "../../../../package.json" with { type: "json" };
import { type PrecheckFlags, precheckFlags, precheckOf } from "../commands/precheck.js";
import { AGES, ageFlags } from "../commands/status.js";
import type { Context } from "../context.js";
import { fileContent, flag, grouped, portFlag, settingFlags } from "../flags.js";
import { note } from "../terminal.js";
import { type DecimalsFlags, decimalsFrom, ledgerDecimalsFlag } from "./decimals.js";
import type { Service } from "./service.js";
import { reloadOnHangUp, type TokenFlags, tokenFlags, tokensOf } from "./tokens.js";

interface GatewayFlags extends DecimalsFlags, PrecheckFlags, TokenFlags {
  readonly host: string;
  readonly port?: number;
  /** The content of the file, like the next. */
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

const LIMITS = settingFlags(DEFAULT_LIMITS, {
  maxBodyBytes: ["--max-body-bytes <n>", "of one request", BATCH_BYTES, 2 ** 28],
  rateLimit: ["--rate-limit <n>", "requests a second for each token or address", 1, 10_000_000],
  maxStreams: ["--max-streams <n>", "one ledger's open streams of server-sent events", 0, 100_000],
  maxPending: ["--max-pending <n>", "one ledger's events that await their answer", 1, 10_000_000],
  maxConnections: ["--max-connections <n>", "one ledger's open connections", 1, 1_000_000],
  answerTimeoutMs: [
    "--answer-timeout-ms <ms>",
    "for a request that names none",
    1,
    LONGEST_TIMEOUT_MS,
  ],
  stallMs: ["--stall-ms <ms>", "before a reader that takes nothing is dropped", 1, 3_600_000],
});

const OWN_FLAGS = grouped("Gateway", [
  portFlag(
    "--port <n>",
    `0 for any free port (default: ${DEFAULT_PORT}, or a free one if that is taken)`,
  ),
  flag("--host <address>", "where it listens; beyond loopback it needs tokens").default(
    DEFAULT_HOST,
  ),
  ...tokenFlags,
  flag("--tls-cert <file>", "serve HTTPS with this certificate, in PEM").argParser(fileContent),
  flag("--tls-key <file>", "its private key, in PEM").argParser(fileContent),
  ledgerDecimalsFlag,
  ...LIMITS.options,
]);

function optionsOf({ flags }: Context<GatewayFlags>): GatewayOptions {
  const { host, port, format, tlsCert: cert, tlsKey: key } = flags;
  const hasTls = cert !== undefined || key !== undefined;
  const tls = cert && key ? { cert, key } : undefined;
  if (hasTls && !tls)
    misconfigured("--tls-cert and --tls-key go together, and neither may be empty");
  try {
    if (tls) createSecureContext(tls);
  } catch (error) {
    misconfigured(`--tls-cert and --tls-key cannot be used: ${messageOf(error)}`);
  }
  const tokens = tokensOf(flags);
  const limits = LIMITS.read(flags);
  return { host, port, format, tokens, tls, limits, version: manifest.version };
}

function extensionsOf(context: Context<GatewayFlags>): GatewayExtension[] {
  const { stores, environment, flags } = context;
  // First, since it may refuse its flags, and nothing that has started must be left behind.
  const precheck = precheckOf(context);
  const layout = () => stores.layout();
  const audit = openAudit(stores, environment, { gentle: true, impatient: true, layout });
  if (flags.precheckPostgres !== undefined) precheck.start();
  const status = watchStatus(environment, { stores, audit, ages: AGES.read(flags) });
  return [
    auditExtension(audit, { log: () => stores.journals(), decimalsOf: decimalsFrom(flags) }),
    statusExtension(status),
    consoleExtension(),
    precheckExtension(precheck),
  ];
}

/** Waits for the topics to come up. Undefined if stopped first. */
async function start(
  context: Context<GatewayFlags>,
  options: GatewayOptions,
  signal: AbortSignal,
): Promise<Gateway | undefined> {
  const { environment, stores } = context;
  const layout = await supervise(environment, "gateway topics", signal, () => stores.layout());
  return (
    layout && startGateway(environment, layout, { ...options, extensions: extensionsOf(context) })
  );
}

export const gateway: Service<GatewayFlags> = {
  name: "gateway",
  summary: "serve withdrawals, holds, settlements and decisions over HTTP",
  examples: [
    'earmark gateway --kafka localhost:9092 --log "$DB"',
    "earmark gateway --host 0.0.0.0 --tokens-file tokens.json",
  ],
  usual: "--port --host --tokens-file --tls-cert --tls-key --rate-limit",
  details: "It keeps no state: start several side by side. Its API is at /openapi.json.",
  flags: () => [...OWN_FLAGS, ...ageFlags, ...precheckFlags],
  async run(context, signal) {
    const { environment } = context;
    const options = optionsOf(context);
    checkExposure(options);
    environment.health.report("gateway", "starting");
    const starting = start(context, options, signal);
    reloadOnHangUp(context.flags, environment.logger, async (tokens) =>
      (await starting)?.replaceTokens(tokens),
    );
    const started = await starting;
    if (!started) return;
    const { port, url, close } = started;
    environment.health.report("gateway", null);
    environment.logger.info({ port, url }, "listening");
    if (context.logFormat === "text")
      note(`The console is at ${url.replace(/\/\/(0\.0\.0\.0|\[::\]):/, "//localhost:")}`);
    await whenAborted(signal);
    await close();
  },
};
