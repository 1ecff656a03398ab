import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const folder = new URL("../../../shared/data/", import.meta.url);

/** Other people's measurements, which may not be copied here. Tests that need them skip without them. */
export const hasSharedData = existsSync(folder);

export const sharedData = (path: string) => fileURLToPath(new URL(path, folder));
