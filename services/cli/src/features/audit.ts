import { addBalance } from "../commands/balance.js";
import { addReplay } from "../commands/replay.js";
import { addVerify } from "../commands/verify.js";
import type { Feature } from "./feature.js";

export const auditFeature: Feature = {
  addCommands(program) {
    addReplay(program);
    addVerify(program);
    addBalance(program);
  },
};
