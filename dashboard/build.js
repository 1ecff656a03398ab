import { chmodSync, copyFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";

const OUT = "dist/dashboard/public";

await build({
  entryPoints: ["main.tsx", "index.html", "icon.svg"].map((file) => `dashboard/page/${file}`),
  loader: { ".html": "copy", ".svg": "copy" },
  external: ["/inter.woff2"],
  outdir: OUT,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
});
const font = (file) => createRequire(import.meta.url).resolve(`@fontsource-variable/inter/${file}`);
copyFileSync(font("files/inter-latin-wght-normal.woff2"), `${OUT}/inter.woff2`);
copyFileSync(font("LICENSE"), `${OUT}/inter-license.txt`);
chmodSync("dist/cli/main.js", 0o755);
