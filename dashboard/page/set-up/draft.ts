/** The rig as it is being edited on the page, and what the server says of it. */
import { createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import { messageOf, type Problem } from "../../../core/errors/errors.ts";
import { entriesIn, type Keys, type Path, withValue } from "../../../core/rig/written.ts";
import type { CheckedDraft, Forms, RigDraft } from "../../server/set-up.ts";
import { consult, ONCE, usePoll } from "../api.ts";

const STORED = "creak-draft";
const TYPING_MS = 250;

/** Edits outlast a visit to another view, and a reload of the page. */
interface Edited {
  /** Of the file that they began from. */
  revision: string;
  rig: Keys;
}

export interface Draft {
  saved: RigDraft;
  forms: Forms;
  rig: Keys;
  revision: string;
  isChanged: boolean;
  /** It lags a moment behind the typing, and `isChecked` says whether it has caught up. */
  checked?: CheckedDraft;
  isChecked: boolean;
  edit(change: (rig: Keys) => Keys): void;
  set(path: Path, value: unknown): void;
  discard(): void;
}

export const DraftContext = createContext<Draft | undefined>(undefined);

export function useDraft(): Draft {
  const draft = useContext(DraftContext);
  if (draft) return draft;
  throw new Error("No rig is being set up here");
}

export const idsIn = (list: unknown): string[] => entriesIn(list).map(({ id }) => String(id));

export const problemsAt = ({ checked }: Draft, path: Path): Problem[] =>
  checked?.problems.filter((problem) => problem.path?.join() === path.join()) ?? [];

/** Also those of its parts, for a list or a record that is typed into one field. */
export const problemsWithin = ({ checked }: Draft, path: Path): Problem[] =>
  checked?.problems.filter((problem) => problem.path?.slice(0, path.length).join() === path.join()) ?? [];

/** A calibration that was taken on the rig goes into the file, unless that channel's has been typed over since. */
function withCalibrations(rig: Keys, { calibrations, rig: written }: RigDraft): Keys {
  const scalingOf = (channel?: Keys): string =>
    JSON.stringify([channel?.scale, channel?.offset, channel?.sensor, channel?.unit]);
  return entriesIn(rig.channels).reduce((whole, channel, i) => {
    const taken = Object.hasOwn(calibrations, String(channel.id)) && calibrations[String(channel.id)];
    const twin = entriesIn(written.channels).find(({ id }) => id === channel.id);
    if (!taken || channel.use !== undefined || scalingOf(twin) !== scalingOf(channel)) return whole;
    const [scale, offset] = [taken.scale, taken.offset].map((value) => Number(value.toPrecision(8)));
    const { sensor } = taken;
    return withValue(
      whole,
      ["channels", i],
      JSON.parse(
        JSON.stringify({
          ...channel,
          ...(sensor ? { scale: undefined, offset: undefined } : { scale, offset }),
          sensor,
        }),
      ),
    );
  }, rig);
}

export function useDraftOfFile(): { draft?: Draft; fault?: string } {
  const { value: saved, fault } = usePoll<RigDraft>("set-up", 2000);
  const { value: forms } = usePoll<Forms>("set-up/forms", ONCE);
  const [edited, setEdited] = useState<Edited | undefined>(
    () => JSON.parse(sessionStorage.getItem(STORED) ?? "null") ?? undefined,
  );
  const [check, setCheck] = useState<{ of: string; checked: CheckedDraft }>();
  const rig = saved && withCalibrations(edited?.rig ?? saved.rig, saved);
  const text = JSON.stringify(rig);
  const of = `${saved?.revision} ${saved?.isAhead} ${text}`;

  useEffect(() => sessionStorage.setItem(STORED, JSON.stringify(edited ?? null)), [edited]);
  useEffect(() => {
    if (!rig) return undefined;
    const aborter = new AbortController();
    const refused = (error: unknown): CheckedDraft => ({
      problems: [{ cause: messageOf(error) }],
      difference: [],
      cautions: [],
      wirings: [],
    });
    const timer = setTimeout(async () => {
      const checked = await consult<CheckedDraft>("set-up/check", { rig }, aborter.signal).catch(refused);
      if (!aborter.signal.aborted) setCheck({ of, checked });
    }, TYPING_MS);
    return () => {
      clearTimeout(timer);
      aborter.abort();
    };
  }, [of, fault]);

  if (!saved || !forms || !rig) return { fault };
  const edit: Draft["edit"] = (change) =>
    setEdited((before) => ({
      revision: before?.revision ?? saved.revision,
      rig: change(withCalibrations(before?.rig ?? saved.rig, saved)),
    }));
  const draft: Draft = {
    ...{ saved, forms, rig, edit },
    revision: edited?.revision ?? saved.revision,
    isChanged: text !== JSON.stringify(saved.rig),
    checked: check?.checked,
    isChecked: check?.of === of,
    set: (path, value) => edit((now) => withValue(now, path, value)),
    discard() {
      sessionStorage.removeItem(STORED);
      setEdited(undefined);
    },
  };
  return { draft, fault };
}
