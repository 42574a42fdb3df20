import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, describe } from "vitest";
import { openEmbeddedTopics } from "../src/index.js";
import { closedAfterEach, topicsContract } from "./contract.js";

let directory;
beforeEach(() => {
  directory = mkdtempSync(join(tmpdir(), "earmark-topics-"));
});
afterEach(() => rmSync(directory, { recursive: true, force: true }));
const open = closedAfterEach(() => openEmbeddedTopics(directory));

describe("the contract", () => topicsContract(open));
