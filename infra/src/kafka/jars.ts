import { spawnSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { findProgram, type Missing, runToEnd } from "../process.js";

const POM = fileURLToPath(new URL("pom.xml", import.meta.url));
const BUILD_CLASSPATH = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath";
const OLDEST_JAVA = 17;

/** For a JVM that lives for seconds, or shares a small machine. */
export const QUICK_JVM = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"];
export const QUIET_LOGS = ["-Dorg.slf4j.simpleLogger.defaultLogLevel=warn"];

export interface Jars {
  java: string;
  /** The broker, and Kafka's command-line tools. */
  classpath: string;
}

export function jdkProgram(name: string): string | undefined {
  const home = process.env.JAVA_HOME;
  const own = home && join(home, "bin", name);
  return own && existsSync(own) ? own : findProgram(name);
}

/** Why Kafka's jars cannot be run here, if they cannot. */
export function localKafkaMissing(pom = POM): Missing | undefined {
  const missing = (reason: string): Missing => ({ component: "Apache Kafka", reason });
  const java = jdkProgram("java");
  const banner = java && spawnSync(java, ["-version"], { encoding: "utf8" }).stderr;
  const version = Number(/version "(\d+)/.exec(banner ?? "")?.[1] ?? 0);
  if (version < OLDEST_JAVA) return missing(`install Java ${OLDEST_JAVA} or later, and Maven.`);
  if (!cachedClasspath(pom) && !findProgram("mvn"))
    return missing("install Maven, to fetch its jars.");
  return undefined;
}

/** Fetches the jars through Maven the first time, and calls `onFetch` before it does. */
export async function kafkaJars(onFetch?: () => void, pom = POM): Promise<Jars> {
  const java = jdkProgram("java");
  const missing = localKafkaMissing(pom);
  if (missing || !java) throw new Error(`Cannot run Apache Kafka: ${missing?.reason}`);
  const cached = cachedClasspath(pom);
  if (cached) return { java, classpath: cached };
  onFetch?.();
  mkdirSync(cacheDirectory(), { recursive: true });
  const draft = `${cacheFile(pom)}.${randomUUID()}`;
  await runToEnd("mvn", ["-B", "-q", "-f", pom, BUILD_CLASSPATH, `-Dmdep.outputFile=${draft}`]);
  renameSync(draft, cacheFile(pom));
  return { java, classpath: readFileSync(cacheFile(pom), "utf8").trim() };
}

/** Runs one of Kafka's own tools, such as `kafka.admin.ConfigCommand`, and gives its last output. */
export function runKafkaTool(jars: Jars, mainClass: string, args: string[]): Promise<string> {
  return runToEnd(jars.java, ["-Xmx256m", ...QUICK_JVM, ...QUIET_LOGS, mainClass, ...args], {
    env: { CLASSPATH: jars.classpath },
  });
}

/** For what is slow to fetch or build. Every checkout of a user shares it. */
export function cacheDirectory(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "earmark");
}

function cacheFile(pom: string): string {
  const digest = createHash("sha256").update(readFileSync(pom)).digest("hex");
  return join(cacheDirectory(), `kafka-${digest.slice(0, 16)}.classpath`);
}

function cachedClasspath(pom: string): string | undefined {
  if (!existsSync(cacheFile(pom))) return undefined;
  const classpath = readFileSync(cacheFile(pom), "utf8").trim();
  return classpath.split(delimiter).every((jar) => existsSync(jar)) ? classpath : undefined;
}
