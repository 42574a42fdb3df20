import { spawnSync } from "node:child_process";
import type { Missing } from "./process.js";

export interface EventStoreServer {
  url: string;
  stop(): Promise<void>;
}

const IMAGE = "kurrentplatform/kurrentdb:26.0.3";
const PORT = 2113;

export function eventStoreMissing(): Missing | undefined {
  if (process.env.EARMARK_TEST_ESDB) return undefined;
  const docker = spawnSync("docker", ["info"], { stdio: "ignore", timeout: 20_000 });
  if (docker.status === 0) return undefined;
  return {
    component: "a real EventStoreDB server",
    reason: "Docker is not running, and EARMARK_TEST_ESDB does not give a server's URL.",
    optionalInCi: true,
  };
}

/** The server that EARMARK_TEST_ESDB names, or else a container. */
export async function startEventStore(): Promise<EventStoreServer> {
  const url = process.env.EARMARK_TEST_ESDB;
  if (url) return { url, stop: async () => {} };

  const { GenericContainer, Wait } = await import("testcontainers");
  const container = await new GenericContainer(IMAGE)
    .withEnvironment({
      KURRENTDB_INSECURE: "true",
      KURRENTDB_CLUSTER_SIZE: "1",
      KURRENTDB_TELEMETRY_OPTOUT: "true",
    })
    .withExposedPorts(PORT)
    .withWaitStrategy(Wait.forHttp("/health/live", PORT).forStatusCode(204))
    .withStartupTimeout(120_000)
    .start();
  return {
    url: `esdb://${container.getHost()}:${container.getMappedPort(PORT)}?tls=false`,
    stop: async () => void (await container.stop()),
  };
}
