/** Aborts on Ctrl-C or a request to end, in place of the process being killed. A second Ctrl-C does kill it. */
export function interruption(): AbortSignal {
  const aborter = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"]) {
    process.on(name, () => {
      // npm passes on a Ctrl-C that the terminal has already sent here.
      if (!aborter.signal.aborted) setTimeout(() => process.removeAllListeners("SIGINT"), 1000).unref();
      aborter.abort();
    });
  }
  return aborter.signal;
}

export const aborted = (signal: AbortSignal): Promise<void> =>
  new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener("abort", () => resolve())));
