import { writeFileSync } from "node:fs";
import { OUTPUT_VERSION } from "@earmark/protocol";
import { asyncApi } from "./asyncapi.js";

const text = `${JSON.stringify(asyncApi(String(OUTPUT_VERSION)), null, 2)}\n`;
writeFileSync(new URL("../../../schemas/asyncapi.json", import.meta.url), text);
