// What `site/build.ts` writes into the scripts.

declare const FACTS: import("./engine/protocol.ts").Facts;
declare const EXAMPLES: import("./app/session.ts").Example[];
/** The names of files that lie beside the scripts. */
declare const ASSETS: { small: string; whole: string; worker: string; search: string };
