// The programs that were edited in this browser. Each has its own entry, so opening a link overwrites none.

import { canonical } from "../models.ts";
import { usualSession } from "./link.ts";
import { type Session, VIEWS } from "./session.ts";

const PREFIX = "yalo.draft.1.";
const MOST_DRAFTS = 30;

export interface Draft {
  id: string;
  savedAt: number;
  session: Session;
}

export function newDraftId(): string {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

/** Whatever else is wrong with an entry, its program opens. */
export function readDraft(id: string): Draft | undefined {
  try {
    const stored = JSON.parse(localStorage.getItem(PREFIX + id) ?? "") as Partial<
      Record<keyof Session | "savedAt", unknown>
    >;
    if (typeof stored.code !== "string") return undefined;
    const session = usualSession(stored.code);
    if (typeof stored.input === "string") session.input = stored.input;
    if (Array.isArray(stored.models)) session.models = stored.models.flatMap((model) => canonical(String(model)) ?? []);
    session.model = canonical(String(stored.model)) ?? session.model;
    session.view = VIEWS.find((view) => view === stored.view) ?? session.view;
    return { id, savedAt: Number(stored.savedAt) || 0, session };
  } catch {
    return undefined;
  }
}

/** The newest first. A browser that forbids storage has none. */
export function allDrafts(): Draft[] {
  try {
    const ids = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return ids.flatMap((key) => readDraft(key.slice(PREFIX.length)) ?? []).sort((a, b) => b.savedAt - a.savedAt);
  } catch {
    return [];
  }
}

/** Gives whether the browser took it. */
export function saveDraft(id: string, session: Session): boolean {
  try {
    const isNew = localStorage.getItem(PREFIX + id) === null;
    localStorage.setItem(PREFIX + id, JSON.stringify({ ...session, savedAt: Date.now() }));
    if (isNew) for (const old of allDrafts().slice(MOST_DRAFTS)) localStorage.removeItem(PREFIX + old.id);
    return true;
  } catch {
    return false;
  }
}
