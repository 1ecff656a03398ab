import { print } from "../output.ts";
import type { Register } from "./groups.ts";

export const validation: Register = (program) =>
  program
    .command("validation")
    .description("Set each model beside the measurements and calculations of its source")
    .option("--json", "print JSON")
    .action(async ({ json }: { json?: boolean }) => {
      const { validationPage, validationTopics } = await import("../../app/results/validation.ts");
      print(validationTopics(), json, validationPage);
    });
