import type { ComponentChildren, InputHTMLAttributes, JSX } from "preact";
import { useEffect, useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Session } from "../../server/server.ts";
import { useFault } from "../api.ts";
import { Icon } from "./icon.tsx";

const NAME_KEY = "creak-operator";
const SLOW_MS = 3000;
const BACK = "creak is back, but did not answer this. Try again: nothing is done twice.";

/** A form as it was sent. */
export interface Filled {
  text(name: string): string;
  all(name: string): string[];
  /** As it was typed, with nothing trimmed. */
  form: FormData;
  /** Who did it, where no login says so. */
  by?: string;
  /** Aborted when the dialog is cancelled. */
  signal: AbortSignal;
}

export interface DialogProps {
  title: string;
  /** The words on the button that does it. */
  verb: string;
  session: Session;
  grave?: boolean;
  /** Whether it asks who does this. By default it does, and the answer may be empty. */
  asksName?: "always" | "never";
  isWide?: boolean;
  isDisabled?: boolean;
  /** What it throws is shown in the dialog. With "more", the dialog stays open for its next step. */
  onSubmit(filled: Filled): Promise<unknown>;
  onClose(): void;
  children: ComponentChildren;
}

export function Field({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is among the children
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

/** Spaces alone are no name. */
export const NameInput = (props: InputHTMLAttributes<HTMLInputElement>): JSX.Element => (
  <input maxLength={200} pattern=".*\S.*" title="A name, not spaces alone" {...props} />
);

export const Fault = ({ text }: { text?: string }): JSX.Element | null =>
  text ? (
    <p class="fault" role="alert">
      <Icon name="alarm" />
      {text}
    </p>
  ) : null;

/** A tick that overrules a refusal. It is sent as `force`. */
export const Force = ({ children }: { children: ComponentChildren }): JSX.Element => (
  <div class="checks">
    <Tick name="force">{children}</Tick>
  </div>
);

interface TickProps {
  name: string;
  /** With one, it is a choice among those of its name. */
  value?: string;
  children: ComponentChildren;
}

export const Tick = ({ name, value, children }: TickProps): JSX.Element => (
  <label>
    <input type={value ? "radio" : "checkbox"} required={!!value} {...{ name, value: value ?? "on" }} />
    {children}
  </label>
);

/** Asks before something is changed. */
export function Dialog({
  title,
  verb,
  session,
  grave,
  asksName,
  isWide,
  isDisabled,
  onSubmit,
  onClose,
  children,
}: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [busy, setBusy] = useState(false);
  const [isSlow, setIsSlow] = useState(false);
  const [fault, setFault] = useFault(BACK);
  const [aborter] = useState(() => new AbortController());
  useLayoutEffect(() => {
    dialog.current?.showModal();
    return () => aborter.abort();
  }, [aborter]);
  useEffect(() => {
    setIsSlow(false);
    const timer = busy ? setTimeout(() => setIsSlow(true), SLOW_MS) : undefined;
    return () => clearTimeout(timer);
  }, [busy]);

  /** The browser's own "close" event comes later, when it could be taken for the next dialog's. */
  function close(): void {
    if (!dialog.current) return;
    dialog.current.close();
    onClose();
  }

  async function submit(form: HTMLFormElement, submitter: HTMLElement | null): Promise<void> {
    const data = new FormData(form, submitter);
    const all = (name: string): string[] => data.getAll(name).map((value) => String(value).trim());
    const text = (name: string): string => all(name)[0] ?? "";
    if (data.has("by")) localStorage.setItem(NAME_KEY, text("by"));
    setBusy(true);
    setFault();
    try {
      const filled = { text, all, form: data, by: text("by") || undefined, signal: aborter.signal };
      if ((await onSubmit(filled)) !== "more") close();
    } catch (error) {
      setFault(error);
    }
    setBusy(false);
  }

  return (
    <dialog
      ref={dialog}
      class={isWide ? "wide" : undefined}
      aria-labelledby={titleId}
      // A file picker's "cancel" bubbles up to here too.
      onCancel={({ target }) => target === dialog.current && close()}
      onClose={close}
    >
      <form
        autocomplete="off"
        onSubmit={(event) => {
          event.preventDefault();
          if (!busy && !isDisabled) void submit(event.currentTarget, event.submitter);
        }}
      >
        <h2 id={titleId}>{title}</h2>
        {/* Enter presses a form's first submit button, which must be the main one. */}
        <button type="submit" hidden />
        {children}
        {!session.name && asksName !== "never" && (
          <Field label="Your name, for the record">
            <NameInput
              name="by"
              required={asksName === "always"}
              defaultValue={localStorage.getItem(NAME_KEY) ?? ""}
            />
          </Field>
        )}
        <Fault text={fault} />
        {isSlow && (
          <p class="detail" role="status">
            Still waiting. Cancel withdraws this, unless creak has done it already, which the Log would show.
          </p>
        )}
        <div class="buttons">
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button type="submit" class={grave ? "grave" : "main"} aria-busy={busy} disabled={isDisabled}>
            {busy ? "Working…" : verb}
          </button>
        </div>
      </form>
    </dialog>
  );
}
