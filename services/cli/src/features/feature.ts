import type { GatewayExtension } from "@earmark/gateway";
import type { Command, Option } from "commander";
import type { Context } from "../context.js";
import type { Service } from "../services/service.js";

/** What one part of the product adds to the command line and the gateway. */
export interface Feature<GatewayFlags = never> {
  addCommands?(program: Command): void;
  /** Each gets a command, and is a part of `serve`. */
  readonly services?: readonly Service[];
  /** Parts of `serve` alone. */
  readonly serveParts?: readonly Service[];
  gatewayFlags?(): Option[];
  /** `signal` aborts when the gateway stops. */
  gatewayExtension?(
    context: Context<GatewayFlags>,
    signal: AbortSignal,
  ): Promise<GatewayExtension | null>;
}
