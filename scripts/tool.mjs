// Runs one of the repository's TypeScript tools in this process, so that signals reach it.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root, setUp } from "./setup.mjs";

await setUp();
const [tool] = process.argv.splice(2, 1);
(await import("tsx/esm/api")).register();
await import(pathToFileURL(join(root, tool)).href);
