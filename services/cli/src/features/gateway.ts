import type { Feature } from "./feature.js";

export function gatewayFeature(_others: readonly Feature[]): Feature {
  return {};
}
