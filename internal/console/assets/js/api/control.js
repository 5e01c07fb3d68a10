/** The control API. */
export class Control {
  #session;

  /** Returns the API or, if this user cannot have it, why not. */
  static async probe(session) {
    const control = new Control();
    control.#session = session;
    try {
      await control.clock();
      return { control };
    } catch (error) {
      if (error.status === 404) return { obstacle: 'Start the server with --control to see requests, add faults and move the clock.' };
      if (error.status === 403) return { obstacle: 'Log in as a reseller to see requests, add faults and move the clock.' };
      throw error;
    }
  }

  async #call(method, name, { body, ...options } = {}) {
    const response = await this.#session.send(method, `/_objstore/${name}`, { ...options, body: JSON.stringify(body) });
    return response.status === 204 ? undefined : response.json();
  }

  requests(after, signal) { return this.#call('GET', 'requests', { query: { after }, signal }); }

  accounts(signal) { return this.#call('GET', 'accounts', { signal }); }

  clock(signal) { return this.#call('GET', 'clock', { signal }); }

  moveClock(change) { return this.#call('POST', 'clock', { body: change }); }

  faults(signal) { return this.#call('GET', 'faults', { signal }); }

  addFault(fault) { return this.#call('POST', 'faults', { body: fault }); }

  removeFault(id) { return this.#call('DELETE', 'faults', { query: { id } }); }

  clearFaults() { return this.#call('DELETE', 'faults'); }

  reset() { return this.#call('POST', 'reset'); }
}
