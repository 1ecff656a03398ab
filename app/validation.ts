import type { Case, Topic } from "../analytics/models/validation/case.ts";
import { formatNumber } from "../core/format.ts";

export { validationTopics } from "../analytics/models/validation/topics.ts";

const INTRODUCTION = `# Validation

Each model beside the measurements and calculations of its source, disagreements included. The difference is creak's figure over the source's, less 1. No constant was changed to match a source's calculation.

\`creak validation\` computes the figures and prints this page; \`--json\` gives them as data.`;

function row({ what, ours, theirs, kind, difference, note = "" }: Case): string {
  const percent = Math.abs(100 * difference).toFixed(1);
  const sign = percent === "0.0" ? "" : difference > 0 ? "+" : "−";
  return `| ${[what, formatNumber(ours), formatNumber(theirs), kind, `${sign}${percent} %`, note].join(" | ")} |`;
}

export function validationPage(topics: Topic[]): string {
  const header = ["| Quantity | creak | Source | Kind | Difference | Note |", "|---|--:|--:|---|--:|---|"];
  const sections = topics.flatMap(({ title, source, cases, remarks }) => [
    `## ${title}`,
    source,
    [...header, ...cases.map(row)].join("\n"),
    ...remarks,
  ]);
  return [INTRODUCTION, ...sections].join("\n\n");
}
