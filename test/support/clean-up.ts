const pending = [];

/** Tests and benchmarks share their helpers, so those do not lean on the test runner. */
export const onCleanUp = (action) => pending.push(action);

export async function cleanUp() {
  while (pending.length > 0) await pending.pop()();
}
