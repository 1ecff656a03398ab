import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const root = fileURLToPath(new URL("..", import.meta.url));

/** What each folder may import. The longest match holds. docs/architecture.md gives the reasons. */
const MAY_IMPORT = {
  core: [],
  device: ["core"],
  link: ["core"],
  gateway: ["core", "device", "link"],
  analytics: ["core"],
  "analytics/service": ["core", "link"],
  formats: ["core", "analytics"],
  simulator: ["core", "device", "analytics"],
  dashboard: ["core", "analytics"],
  app: ["core", "device", "link", "gateway", "analytics", "formats", "simulator", "dashboard"],
  cli: ["core", "app"],
};

const sources = Object.keys(MAY_IMPORT)
  .filter((folder) => !folder.includes("/"))
  .flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((file) =>
      join(folder, file).replaceAll(sep, "/"),
    ),
  )
  .filter((file) => /\.tsx?$/.test(file) && !file.includes(".test."))
  .map((file) => ({ file, text: readFileSync(join(root, file), "utf8") }));

const importsOf = ({ text }) =>
  [...text.matchAll(/(?:from |import\(|import )"([^"]+)"/g)].map(([, name]) => name);

test("imports run one way", () => {
  const wrong = sources.flatMap((source) => {
    const allowed =
      MAY_IMPORT[Object.keys(MAY_IMPORT).findLast((folder) => source.file.startsWith(`${folder}/`))];
    return importsOf(source)
      .filter((name) => name.startsWith("."))
      .map((name) => relative(root, join(root, dirname(source.file), name)).split(sep)[0])
      .filter((folder) => !source.file.startsWith(`${folder}/`) && !allowed.includes(folder))
      .map((folder) => `${source.file} imports ${folder}`);
  });
  expect(sources.length).toBeGreaterThan(100);
  expect(wrong).toEqual([]);
});

test("the fold reads no clock, file or random number", () => {
  const pure = sources.filter(
    ({ file }) => file.startsWith("analytics/") && !file.startsWith("analytics/service/"),
  );
  const impure = pure.filter(({ text }) =>
    /"node:|Date\.now|new Date\(\)|Math\.random|performance\.|process\./.test(text),
  );
  expect(impure.map(({ file }) => file)).toEqual([]);
});
