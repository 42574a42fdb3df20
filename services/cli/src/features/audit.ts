import { openAudit } from "@earmark/audit";
import { auditExtension } from "@earmark/gateway";
import { addExport, addImport } from "../commands/archive.js";
import { addBalance } from "../commands/balance.js";
import { addExplain } from "../commands/explain.js";
import { addReindex } from "../commands/reindex.js";
import { addReplay } from "../commands/replay.js";
import { addStatement } from "../commands/statement.js";
import { addVerify } from "../commands/verify.js";
import type { Feature } from "./feature.js";

export const auditFeature: Feature = {
  addCommands(program) {
    addExplain(program);
    addBalance(program);
    addStatement(program);
    addReplay(program);
    addVerify(program);
    addExport(program);
    addImport(program);
    addReindex(program);
  },
  gatewayExtension: async ({ stores, environment }) =>
    auditExtension(
      openAudit(stores, environment, {
        gentle: true,
        impatient: true,
        layout: () => stores.layout(),
      }),
    ),
};
