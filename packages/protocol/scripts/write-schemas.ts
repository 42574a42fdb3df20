// Writes what version N added or changed to schemas/N/. Version 1, in schemas/, is never written again.
import { mkdirSync, writeFileSync } from "node:fs";
import { atVersion, avro, EVENT_SCHEMAS, OUTPUT_SCHEMAS, versionsOf } from "../src/index.js";

for (const schema of [...Object.values(EVENT_SCHEMAS), ...Object.values(OUTPUT_SCHEMAS)]) {
  for (const version of versionsOf(schema).filter((each) => each > 1)) {
    const directory = new URL(`../../../schemas/${version}/`, import.meta.url);
    mkdirSync(directory, { recursive: true });
    const text = `${JSON.stringify(avro.toAvsc(atVersion(schema, version)), null, 2)}\n`;
    writeFileSync(new URL(`${schema.name}.avsc`, directory), text);
  }
}
