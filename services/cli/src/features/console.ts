import type { Feature } from "./feature.js";

export const consoleFeature: Feature = {};
