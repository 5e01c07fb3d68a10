import { serverTime } from './http.js';

/** As many requests as the server keeps. */
export const journalSize = 1000;

/** How many known requests each read asks for again: one is recorded with its status, and completed later. */
const overlap = 30;

/** A copy of the part of the server's journal that the user may read. Reading it leaves no trace there, and meets no fault. */
export class Journal extends EventTarget {
  /** By id, oldest first. A request that changes is replaced, never edited. */
  requests = new Map();
  /** Why the latest read failed, if it did. */
  error;
  #session;
  #clockOffset;

  /** Returns the journal, or undefined if the server keeps none or the user may not read it. */
  static async open(session) {
    if (!session.site.journal || (session.role === 'member' && !session.controls)) return undefined;
    const journal = new Journal();
    journal.#session = session;
    try {
      await journal.#read();
    } catch (error) {
      if (error.status === 403) return undefined;
      throw error;
    }
    journal.#follow();
    return journal;
  }

  /**
   * Reads each second while the page is in sight, and fires "read" with { news, upheaval }. news are the requests that are
   * new or have changed. upheaval means that anything may have: after a reset, a restart, a flood or a move of the clock.
   */
  async #follow() {
    for (;;) {
      const loginFails = this.error?.status >= 400; // Each try is then a line in the user's log.
      await new Promise((resolve) => { setTimeout(resolve, loginFails ? 10_000 : 1000); });
      if (document.hidden) continue;
      let detail = { news: [], upheaval: false };
      try {
        detail = await this.#read();
        this.error = undefined;
      } catch (error) {
        this.error = error;
      }
      this.dispatchEvent(new CustomEvent('read', { detail }));
    }
  }

  async #read() {
    const known = [...this.requests.values()].slice(-overlap);
    let { requests, clockOffset } = await this.#after(known.length > 0 ? known[0].id - 1 : 0);
    const lostTrack = known.length > 0 && !requests.some((request) => request.trans_id === known.at(-1).trans_id);
    if (lostTrack) {
      ({ requests, clockOffset } = await this.#after(0));
      this.requests.clear();
    }
    const news = requests.filter((request) => JSON.stringify(request) !== JSON.stringify(this.requests.get(request.id)));
    for (const request of news) this.requests.set(request.id, request);
    for (const id of [...this.requests.keys()].slice(0, -journalSize)) this.requests.delete(id);
    const clockMoved = Math.abs(clockOffset - this.#clockOffset) > 30;
    this.#clockOffset = clockOffset;
    return { news, upheaval: lostTrack || clockMoved };
  }

  /** Returns the request that got a response with these headers, if the user may see it. It must be a recent one. */
  async find(headers) {
    const { requests } = await this.#after(([...this.requests.keys()].at(-overlap) ?? 1) - 1);
    return requests.find((request) => request.trans_id === headers.get('X-Trans-Id'));
  }

  async #after(id) {
    const response = await this.#session.send('GET', '/_objstore/requests', { query: { after: id } });
    return { clockOffset: serverTime(response) - Date.now() / 1000, requests: await response.json() };
  }
}

/** Reports whether a request may have changed an account. A form or a bulk request can fail, and still have done some of its work. */
export function mayHaveChanged({ method, status, account }, wanted) {
  return !['GET', 'HEAD', 'OPTIONS'].includes(method) && ![401, 403].includes(status) && Boolean(account) && (!wanted || account === wanted);
}
