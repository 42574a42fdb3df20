import type { Feature } from "./feature.js";

export const precheckFeature: Feature = {};
