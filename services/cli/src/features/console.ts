import { consoleExtension } from "../../../gateway/src/console/index.js";
import { demo } from "../demo/service.js";
import type { Feature } from "./feature.js";

export const consoleFeature: Feature = {
  serveParts: [demo],
  gatewayExtension: async () => consoleExtension(),
};
