import { mayHaveChanged } from '../api/journal.js';

/** How often a listing is read again for a user who has no journal to tell of writes. */
const blindInterval = 15_000;

/**
 * Calls catchUp when an account may have changed, until signal aborts. With the journal,
 * a page that nobody writes to makes no request for storage at all.
 */
export function follow({ session, journal, signal }, account, catchUp) {
  // The journal does not tell of an object that expires, or of a container that has stopped lagging.
  window.addEventListener('focus', () => catchUp(), { signal });
  if (journal && (session.controls || account.id === session.account)) {
    journal.addEventListener('read', ({ detail: { news, upheaval } }) => {
      if (upheaval || news.some((request) => mayHaveChanged(request, account.id))) catchUp();
    }, { signal });
    return;
  }
  const timer = setInterval(() => document.hidden || catchUp(), blindInterval);
  signal.addEventListener('abort', () => clearInterval(timer));
}
