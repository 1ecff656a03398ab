/** Keeps in step with frames that have no checksum, and whose marker bytes also occur in their data. */

/** The length of the frame that starts at `at`: 0 if none does, undefined if more bytes must come to tell. */
export type FrameAt = (bytes: Buffer, at: number) => number | undefined;

const FRAMES_TO_LOCK = 4;
/** How long to wait for a reading to move, while a data byte that equals the marker offers a second start. */
const MAX_UNDECIDED_BYTES = 600;

export interface SyncOptions {
  frameAt: FrameAt;
  onFrame(frame: Buffer): void;
  /** `wasLocked` means that frames were lost. */
  onSkipped(byteCount: number, wasLocked: boolean): void;
}

export function frameSync({ frameAt, onFrame, onSkipped }: SyncOptions): (bytes: Uint8Array) => void {
  let pending = Buffer.of();
  let locked = false;

  /** How many frames follow each other from `at`, and whether the bytes ran out before the run broke. */
  function runFrom(at: number): { frames: number; open: boolean } {
    for (let frames = 0; ; frames++) {
      const length = frames * 3 > MAX_UNDECIDED_BYTES ? undefined : frameAt(pending, at);
      if (!length) return { frames, open: length === undefined };
      at += length;
    }
  }

  /** Drops what cannot start a run of frames. True once a run starts at the first byte. */
  function findStart(): boolean {
    for (let at = 0; ; at++) {
      const run = runFrom(at);
      if (!run.open && run.frames < FRAMES_TO_LOCK) continue;
      const length = frameAt(pending, at) ?? 0;
      const rivals = Array.from({ length: Math.max(0, length - 1) }, (_, i) => ({
        offset: i + 1,
        ...runFrom(at + i + 1),
      }));
      const rival = rivals.find(({ frames, open }) =>
        open ? frames >= run.frames - 1 : frames > run.frames,
      );
      const settled = !run.open || pending.length - at >= MAX_UNDECIDED_BYTES;
      // It is a value's high byte that stays the same, and that comes just after the true marker.
      if (rival && settled && (!run.open || rival.offset > length / 2)) continue;
      if (at > 0) onSkipped(at, false);
      pending = pending.subarray(at);
      return run.frames >= FRAMES_TO_LOCK && (!rival || settled);
    }
  }

  return (bytes) => {
    pending = Buffer.concat([pending, bytes]);
    while (locked || findStart()) {
      const length = frameAt(pending, 0);
      locked = length !== 0;
      if (length === undefined) return;
      if (length > 0) onFrame(pending.subarray(0, length));
      else onSkipped(1, true);
      pending = pending.subarray(length || 1);
    }
  };
}
