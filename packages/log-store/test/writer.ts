// Appends to a stream from another process, and prints what was acknowledged.
import { writeSync } from "node:fs";
import { hasCode } from "@earmark/runtime";
import { openLog } from "../src/index.js";

const { stream, until, entryBytes = 100, ...options } = JSON.parse(process.argv[2]);
const tell = (error) => void writeSync(1, `${error.code}: ${error.message}\n`);
const log = await openLog(options).catch(tell);
for (let revision = await log?.length(stream); log && revision < until; ) {
  try {
    await log.append(stream, revision, Buffer.from(`${process.pid}`.padEnd(entryBytes)));
    writeSync(1, `wrote ${revision++}\n`);
  } catch (error) {
    if (!hasCode(error, "fenced")) {
      tell(error);
      break;
    }
    revision = await log.length(stream);
  }
}
await log?.close();
