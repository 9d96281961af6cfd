// Keeps the session in the address and, once its program has been edited, in a draft.

import { allDrafts, newDraftId, readDraft, saveDraft } from "./drafts.ts";
import { writeLink } from "./link.ts";
import type { Session } from "./session.ts";

/** Browsers refuse addresses that are changed too often. */
const ADDRESS_DELAY_MS = 400;

/** The address lags behind the typing, so each entry of the history also names its draft, which does not. */
function draftOfEntry(): string | undefined {
  return (history.state as { draft?: string } | null)?.draft;
}

function hasSameText(one: Session, other: Session | undefined): boolean {
  return one.code === other?.code && one.input === other.input;
}

export class Keeper {
  #timer = 0;
  /** Counts changes, so that a link that was slow to pack does not replace a newer one. */
  #changes = 0;
  /** The draft as this page last read or stored it. */
  #known: Session | undefined;

  /** The draft that this entry of the history shows, or with no link in the address, the newest. */
  resume(): Session | undefined {
    this.#forgetAddress();
    const drafts = allDrafts();
    const draft = drafts.find(({ id }) => id === draftOfEntry()) ?? (location.hash ? undefined : drafts[0]);
    if (draft) history.replaceState({ draft: draft.id }, "");
    this.#known = draft?.session;
    return draft?.session;
  }

  /** Starts a new entry of the history, so that Back returns to the program before. */
  async leaveFor(current: Session, next: Session, draft?: string): Promise<void> {
    await this.writeAddress(current);
    history.pushState({ draft }, "", await writeLink(next));
    this.#known = next;
  }

  /** Gives false if there is a draft that the browser would not store. */
  keep(session: Session, isEdit: boolean): boolean {
    this.#forgetAddress();
    this.#timer = window.setTimeout(() => void this.writeAddress(session), ADDRESS_DELAY_MS);
    let draft = draftOfEntry();
    const stored = draft ? readDraft(draft)?.session : undefined;
    // If another tab has changed the draft, both versions are kept.
    if (!draft || (stored && !hasSameText(stored, this.#known))) {
      if (!isEdit) return true;
      draft = newDraftId();
      history.replaceState({ draft }, "");
    }
    const isSaved = saveDraft(draft, session);
    if (isSaved) this.#known = session;
    return isSaved;
  }

  async writeAddress(session: Session): Promise<void> {
    const changes = this.#forgetAddress();
    const link = await writeLink(session);
    if (changes === this.#changes) history.replaceState(history.state, "", link);
  }

  #forgetAddress(): number {
    clearTimeout(this.#timer);
    return ++this.#changes;
  }
}
