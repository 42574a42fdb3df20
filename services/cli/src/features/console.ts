import { consoleExtension } from "@earmark/gateway";
import { demo } from "../demo/service.js";
import type { Feature } from "./feature.js";

export const consoleFeature: Feature = {
  serveParts: [demo],
  gatewayExtension: async () => consoleExtension(),
};
