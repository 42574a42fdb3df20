import { gatewayService } from "../services/gateway.js";
import type { Feature } from "./feature.js";

export function gatewayFeature(others: readonly Feature[]): Feature {
  return { services: [gatewayService(others)] };
}
