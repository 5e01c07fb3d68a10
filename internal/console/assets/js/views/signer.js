// What the dialogs for links and for forms share: the choice of key, digest and life,
// and signing afresh whenever a field changes.

import { keyNames } from '../api/resource.js';
import { randomKey } from '../api/signing.js';
import { parseSeconds, time } from '../format.js';
import { button, field, input, select } from '../ui/controls.js';
import { openDialog } from '../ui/dialog.js';
import { fill, h } from '../ui/dom.js';
import { signedText } from '../ui/page.js';
import { loading, problem, state } from '../ui/states.js';
import { latest } from '../ui/timing.js';

/**
 * Opens a dialog that signs for a path in container. filter is "tempurl"
 * or "formpost". fields are the dialog's own fields, and
 * sign(signer, values) returns { text, result }: what was signed, and what to show.
 */
export function openSigner({ title, container, subject, filter, fields, sign }) {
  const content = h('div.stack', loading());
  openDialog(title, 'wide', h('p.subject.name', subject), content);

  async function start() {
    const slots = await usableKeys(container);
    if (slots.length === 0) {
      fill(content, state('key', 'There is no key to sign with', 'Only an owner can see or set a temp URL key.',
        button('Generate an account key', generate, { kind: 'primary' })));
      return;
    }
    const output = h('div.output.stack');
    const refresh = latest(async (signal) => {
      const result = await signed(slots, Object.fromEntries(new FormData(settings))).catch(problem);
      if (!signal.aborted) fill(output, result).inert = false;
    });
    const oninput = () => {
      output.inert = true; // It is out of date, and must not be copied.
      refresh(150);
    };
    const settings = h('form', { oninput, onsubmit: (event) => event.preventDefault() },
      h('div.fields', fields),
      h('div.fields',
        field('Life, such as 90s or 7d', input('life', { value: '1h' })),
        field('Key', select('slot', slots.map(({ label }, i) => [i, label]))),
        field('Digest', select('digest', container.session.site.digests(filter)))));
    fill(content, settings, output);
    settings.elements[0].focus();
    refresh();
  }

  async function generate() {
    await container.parent.setKeys([randomKey()]);
    await start();
  }

  /** The key and the time are read for each signature, because a test may change either at any moment. */
  async function signed(slots, values) {
    const life = parseSeconds(values.life);
    const { owner, index } = slots[values.slot];
    const { keys, now } = await owner.keys();
    if (!keys[index]) throw new Error('That key has been removed.');
    const expires = now + life;
    const { text, result } = sign({ key: keys[index], digest: values.digest, expires }, values);
    return [
      result,
      h('h3', 'The text that was signed'),
      signedText(text),
      h('p.hint', `It expires at ${time(new Date(expires * 1000))} UTC, by the server’s clock.`),
    ];
  }

  start().catch((error) => fill(content, problem(error)));
}

/** Returns the keys that are set, that this user may see, and that the server honours. */
async function usableKeys(container) {
  const owners = container.session.site.honoursContainerKeys ? [container.parent, container] : [container.parent];
  const slots = await Promise.all(owners.map(async (owner) => {
    const { keys } = await owner.keys().catch((error) => {
      if (error.status !== 403) throw error;
      return { keys: [] };
    });
    return keyNames.map((_, index) => ({ owner, index, label: `${owner.kind} key${index ? ' 2' : ''}` })).filter(({ index }) => keys[index]);
  }));
  return slots.flat();
}
