// Writes schemas/*.avsc, which a test keeps equal to the schemas in the source.
import { mkdirSync, writeFileSync } from "node:fs";
import { avro, EVENT_SCHEMAS, OUTPUT_SCHEMAS } from "../src/index.js";

const directory = new URL("../../../schemas/", import.meta.url);
mkdirSync(directory, { recursive: true });
for (const schema of [...Object.values(EVENT_SCHEMAS), ...Object.values(OUTPUT_SCHEMAS)]) {
  const text = `${JSON.stringify(avro.toAvsc(schema), null, 2)}\n`;
  writeFileSync(new URL(`${schema.name}.avsc`, directory), text);
}
