// Appends to a stream from another process, and prints what was acknowledged.
import { writeSync } from "node:fs";
import { hasCode } from "@earmark/runtime";
import { openLog } from "../src/index.js";

const { stream, until, entryBytes = 100, ...options } = JSON.parse(process.argv[2]);
const log = await openLog(options);
for (let revision = await log.length(stream); revision < until; ) {
  try {
    await log.append(stream, revision, Buffer.from(`${process.pid}`.padEnd(entryBytes)));
    writeSync(1, `wrote ${revision++}\n`);
  } catch (error) {
    if (!hasCode(error, "fenced")) {
      writeSync(1, `${error.code}: ${error.message}\n`);
      break;
    }
    revision = await log.length(stream);
  }
}
await log.close();
