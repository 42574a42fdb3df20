import { createRequire } from "node:module";
import {
  type Child,
  freePort,
  LOOPBACK,
  type Missing,
  startChild,
  waitForPort,
} from "./process.js";

export const ANVIL_CHAIN_ID = 31_337;

export interface Anvil {
  url: string;
  child: Child;
  stop(): Promise<void>;
}

/** The binary itself, since the package's own launcher would take the signals that are meant for it. */
export function anvilPath(): string | undefined {
  const { platform, arch } = process;
  const name = `@foundry-rs/anvil-${platform}-${arch === "x64" ? "amd64" : arch}`;
  try {
    const launcher = createRequire(import.meta.url).resolve("@foundry-rs/anvil/package.json");
    return createRequire(launcher).resolve(
      `${name}/bin/anvil${platform === "win32" ? ".exe" : ""}`,
    );
  } catch {
    return undefined;
  }
}

export function anvilMissing(): Missing | undefined {
  if (anvilPath()) return undefined;
  const reason = "@foundry-rs/anvil has no binary here. Install the optional dependencies.";
  return { component: "anvil", reason };
}

/** `args` are anvil's own, such as `["--no-mining"]`. */
export async function startAnvil(args: string[] = []): Promise<Anvil> {
  const path = anvilPath();
  if (!path) throw new Error(`anvil cannot start: ${anvilMissing()?.reason}`);
  const port = await freePort();
  const child = startChild(path, ["--host", LOOPBACK, "--port", `${port}`, "--silent", ...args]);
  const stop = async (): Promise<void> => void (await child.kill());
  await waitForPort(port, { child }).catch(async (error: unknown) => {
    await stop();
    throw error;
  });
  return { url: `http://${LOOPBACK}:${port}`, child, stop };
}

/** The creation code of each contract in a Solidity source. */
export function compileSolidity(content: string): Record<string, `0x${string}`> {
  const solc: { compile(input: string): string } = createRequire(import.meta.url)("solc");
  const settings = {
    evmVersion: "berlin",
    outputSelection: { "*": { "*": ["evm.bytecode.object"] } },
  };
  const input = { language: "Solidity", sources: { source: { content } }, settings };
  const output: {
    errors?: { severity: string; formattedMessage: string }[];
    contracts: { source: Record<string, { evm: { bytecode: { object: string } } }> };
  } = JSON.parse(solc.compile(JSON.stringify(input)));
  const fault = output.errors?.find(({ severity }) => severity === "error");
  if (fault) throw new Error(fault.formattedMessage);
  return Object.fromEntries(
    Object.entries(output.contracts.source).map(([name, { evm }]) => [
      name,
      `0x${evm.bytecode.object}`,
    ]),
  );
}
