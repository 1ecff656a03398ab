import { chmodSync } from "node:fs";
import { build } from "esbuild";

await build({
  entryPoints: ["dashboard/page/main.tsx", "dashboard/page/index.html"],
  loader: { ".html": "copy" },
  outdir: "dist/dashboard/public",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
});
chmodSync("dist/cli/main.js", 0o755);
