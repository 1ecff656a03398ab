/** The page checks this too, since a browser reads no answer until it has sent the whole file. */
export const MAX_UPLOAD_BYTES = 2 ** 30;
export const TOO_LARGE = 'A dropped file may be 1 GiB at most. Open a larger one with "creak replay FILE".';
