import type { DriverKind } from "./driver.ts";
import { textDriver } from "./text/driver.ts";

export const drivers: readonly DriverKind[] = [textDriver];
