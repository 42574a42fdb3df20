import { addBundles, addResolve } from "../commands/bundles.js";
import { dispatcher } from "../services/dispatcher.js";
import type { Feature } from "./feature.js";

export const payoutsFeature: Feature = {
  services: [dispatcher],
  addCommands(program) {
    addBundles(program);
    addResolve(program);
  },
};
