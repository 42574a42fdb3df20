import type { Feature } from "./feature.js";

export const payoutsFeature: Feature = {};
