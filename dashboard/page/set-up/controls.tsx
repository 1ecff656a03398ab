/** One field of a form, for a key that holds no block. */
import type { ComponentChildren, JSX } from "preact";
import { useId, useState } from "preact/hooks";
import { describeProblem } from "../../../core/errors/errors.ts";
import { isKeys, type Keys, type Path, valueAt } from "../../../core/rig/written.ts";
import type { FormSchema } from "../../server/set-up.ts";
import { shortUnit } from "../words.ts";
import { idsIn, problemsWithin, useDraft } from "./draft.ts";
import { labelOf, textOf, valueTyped } from "./typed.ts";

/** The keys that name an entry of another list. */
const NAMES_OF: Record<string, string | undefined> = {
  channel: "channels",
  load: "channels",
  deformation: "channels",
  counter: "channels",
  device: "devices",
  trip: "trips",
};

const LONG_KEYS = ["port", "webhook", "mail", "expression", "advice"];

/** What named an entry follows it to its new name. */
function withRenamed(value: unknown, list: unknown, from: unknown, to: unknown): unknown {
  if (Array.isArray(value)) return value.map((each) => withRenamed(each, list, from, to));
  if (!isKeys(value)) return value;
  const follow = ([key, each]: [string, unknown]): [string, unknown] => [
    key,
    NAMES_OF[key] === list && each === from ? to : withRenamed(each, list, from, to),
  ];
  return Object.fromEntries(Object.entries(value).map(follow));
}

export const renamed = (rig: Keys, [list, index]: Path, to: unknown): Keys =>
  withRenamed(rig, list, valueAt(rig, [list, index, "id"]), to) as Keys;

interface LabelledProps {
  label: string;
  hint?: string;
  /** Whose problems it shows. */
  path?: Path;
  children(attributes: {
    id: string;
    "aria-describedby": string;
    "aria-invalid": boolean;
  }): ComponentChildren;
}

export function Labelled({ label, hint, path, children }: LabelledProps): JSX.Element {
  const [id, draft] = [useId(), useDraft()];
  const [problem] = path ? problemsWithin(draft, path) : [];
  // A form that has only just opened is not yet wrong.
  const isWrong = problem !== undefined && valueAt(draft.rig, path ?? []) !== undefined;
  const said = isWrong
    ? describeProblem({ ...problem, place: undefined })
    : [problem && "Needed", hint].filter(Boolean).join(". ");
  return (
    <div class={`field${LONG_KEYS.includes(String(path?.at(-1))) ? " long" : ""}`}>
      <label for={id}>{label}</label>
      {children({ id, "aria-describedby": `${id}-said`, "aria-invalid": isWrong })}
      <p id={`${id}-said`} class={isWrong ? "wrong" : problem ? "needed" : "hint"}>
        {said}
      </p>
    </div>
  );
}

interface ChooseProps extends Omit<LabelledProps, "children"> {
  value: unknown;
  options: unknown[];
  /** The words for no value, where there may be none. */
  otherwise?: string;
  onChoose(value: unknown): void;
}

const inWords = (value: unknown): string =>
  typeof value === "boolean" ? (value ? "Yes" : "No") : textOf(value);

export function Choose({ value, options, otherwise, onChoose, ...labelled }: ChooseProps): JSX.Element {
  const all = [...new Set([...(otherwise === undefined ? [] : [undefined]), ...options, value])];
  return (
    <Labelled {...labelled}>
      {(attributes) => (
        <select
          {...attributes}
          value={textOf(value)}
          onChange={({ currentTarget }) => onChoose(all[currentTarget.selectedIndex])}
        >
          {all.map((option) => (
            <option key={textOf(option)} value={textOf(option)}>
              {option === undefined ? (otherwise ?? "Choose…") : inWords(option)}
            </option>
          ))}
        </select>
      )}
    </Labelled>
  );
}

export interface ControlProps {
  schema: FormSchema;
  path: Path;
  isRequired?: boolean;
  /** In the place of the schema's own. */
  unit?: string;
}

export function Control({ schema, path, isRequired, unit = schema.unit }: ControlProps): JSX.Element {
  const { rig, set, edit } = useDraft();
  const [key, value] = [String(path.at(-1)), valueAt(rig, path)];
  /** Kept as it is typed, since "2." and "2" are one value. */
  const [typed, setTyped] = useState<string>();
  const labelled = {
    label: `${labelOf(key)}${unit ? `, ${shortUnit(unit)}` : ""}`,
    hint: schema.description,
    path,
  };
  const list = schema.type === "string" && NAMES_OF[key];
  const options = list
    ? idsIn(rig[list])
    : schema.type === "boolean"
      ? [true, false]
      : (schema.enum ?? (schema.const === undefined ? undefined : [schema.const]));
  if (options) {
    const otherwise =
      schema.default === undefined || schema.default === "" ? "–" : `${inWords(schema.default)} (usual)`;
    return (
      <Choose
        {...{ ...labelled, value, options }}
        otherwise={isRequired ? undefined : otherwise}
        onChoose={(chosen) => set(path, chosen)}
      />
    );
  }
  function take(text: string): void {
    setTyped(text);
    const next = valueTyped(text, schema);
    // A name is never empty on its way to another, or what refers to it would be lost.
    if (key === "id" && next === undefined) return;
    if (key === "id") edit((now) => renamed(now, path, next));
    set(path, next);
  }
  return (
    <Labelled {...labelled}>
      {(attributes) => (
        <input
          {...attributes}
          value={typed ?? textOf(value)}
          placeholder={textOf(schema.default)}
          list={key === "port" && path[0] === "devices" ? "ports" : undefined}
          autocomplete="off"
          spellcheck={false}
          onInput={({ currentTarget }) =>
            key === "id" ? setTyped(currentTarget.value) : take(currentTarget.value)
          }
          onChange={({ currentTarget }) => key === "id" && take(currentTarget.value)}
          onBlur={() => setTyped(undefined)}
        />
      )}
    </Labelled>
  );
}
