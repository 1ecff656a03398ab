import { z } from "zod";
import { InputError } from "../../core/errors/errors.ts";
import { explainIssue, mistakesOf } from "../../core/rig/messages.ts";
import { checkReferences } from "../../core/rig/references.ts";
import { type Kind, type Rig, rigSchema } from "../../core/rig/schema.ts";
import type { DriverKind } from "../../device/driver.ts";
import { type AllKinds, builtInKinds } from "../kinds.ts";

/**
 * A library user's model. It works its parameters out into a built-in kind, mostly a `table`. That is what
 * is recorded, so the test can later be read by a creak that does not have this model.
 */
export interface UserModel<Parameters = unknown> extends Pick<Kind<Parameters>, "id" | "schema"> {
  /** `channels` are the rig's, since a `table` gives each response in its channel's unit. */
  specimen(
    parameters: Parameters,
    channels: readonly { id: string; unit: string }[],
  ): { model: string } & Record<string, unknown>;
}

export const defineModel = <Parameters>(model: UserModel<Parameters>): UserModel<Parameters> => model;

export interface Extensions {
  drivers?: readonly DriverKind[];
  models?: readonly UserModel[];
}

/** A user's kind hides a built-in one of its id, so that no later creak breaks a program by adding one. */
const withOwn = <Each extends { id: string }>(builtIn: readonly Each[], own: readonly Each[]): Each[] => [
  ...builtIn.filter(({ id }) => !own.some((kind) => kind.id === id)),
  ...own,
];

export function kindsWith({ drivers = [], models = [] }: Extensions): AllKinds {
  const unsolved = models.map(({ id, schema }) => ({
    id,
    schema,
    build: (): never => {
      throw new RangeError(`The model "${id}" has not been worked out`);
    },
  }));
  return {
    ...builtInKinds,
    drivers: withOwn(builtInKinds.drivers, drivers),
    models: withOwn(builtInKinds.models, unsolved),
  };
}

/** The rig with a user's model replaced by the built-in specimen that it stands for. */
export function withModelsExpanded(rig: Rig, { drivers, models = [] }: Extensions): Rig {
  const model = models.find(({ id }) => id === rig.specimen?.model);
  if (!model) return rig;
  const kinds = kindsWith({ drivers });
  const result = rigSchema(kinds).safeParse(
    { ...rig, specimen: model.specimen(rig.specimen, rig.channels) ?? {} },
    { error: explainIssue },
  );
  const [mistake] = result.success ? checkReferences(result.data, kinds) : mistakesOf(result.error);
  if (result.success && !mistake) return result.data;
  const place = `What the model "${model.id}" gave, ${z.core.toDotPath(mistake.path)}`;
  throw new InputError("rig-invalid", { place, cause: mistake.message });
}

export function checkDrivers({ devices }: Rig, { drivers }: AllKinds): void {
  const device = devices.find(({ driver }) => !drivers.some(({ id }) => id === driver));
  if (device)
    throw new InputError("usage", {
      cause: `There is no driver "${device.driver}", which the device "${device.id}" has`,
      fix: 'Give it in the option "drivers" here too',
    });
}
