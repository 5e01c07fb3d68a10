/** The control API. */
export class Control {
  #session;

  /** Returns the API or, if this user cannot have it, why not. */
  static async probe(session) {
    if (!session.site.control) return { obstacle: 'Start the server with --control to add faults and move the clock.' };
    const control = new Control();
    control.#session = session;
    const refused = (error) => (error.status === 403 ? false : Promise.reject(error));
    // The server logs a refusal, so it is asked only if the login did not tell.
    if (session.controls ?? await control.clock().catch(refused)) return { control };
    return { obstacle: `Log in as ${session.site.keystone ? 'Keystone’s admin or ' : ''}a reseller to add faults and move the clock.` };
  }

  async #call(method, name, { body, ...options } = {}) {
    const response = await this.#session.send(method, `/_objstore/${name}`, { ...options, body: JSON.stringify(body) });
    return response.status === 204 ? undefined : response.json();
  }

  accounts(signal) { return this.#call('GET', 'accounts', { signal }); }

  clock(signal) { return this.#call('GET', 'clock', { signal }); }

  moveClock(change) { return this.#call('POST', 'clock', { body: change }); }

  faults(signal) { return this.#call('GET', 'faults', { signal }); }

  addFault(fault) { return this.#call('POST', 'faults', { body: fault }); }

  removeFault(id) { return this.#call('DELETE', 'faults', { query: { id } }); }

  clearFaults() { return this.#call('DELETE', 'faults'); }

  reset() { return this.#call('POST', 'reset'); }
}
