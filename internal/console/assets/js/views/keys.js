import { fromHeader, toHeader } from '../api/bytes.js';
import { keyNames } from '../api/resource.js';
import { randomKey } from '../api/signing.js';
import { button, checkbox, field, form, input, submit } from '../ui/controls.js';
import { ask, openDialog } from '../ui/dialog.js';
import { fill, h } from '../ui/dom.js';
import { loading, problem } from '../ui/states.js';
import { toast } from '../ui/toast.js';

/** Opens the temp URL keys of an account, or of a container and its account. */
export function openKeys(resource) {
  openDialog('Temp URL keys', 'wide',
    h('p', 'Links and upload forms are signed with one of these, and stop working when it is gone. Rotating makes a new first key, and keeps the old one as the second.'),
    resource.parent && keyEditor(resource.parent),
    keyEditor(resource));
}

function keyEditor(resource) {
  const content = h('div', loading());
  const inputs = keyNames.map((name) => input(name, { type: 'password', placeholder: 'Not set', class: 'mono' }));
  const reveal = ({ target }) => inputs.forEach((each) => { each.type = target.checked ? 'text' : 'password'; });
  const editor = form(save,
    h('div.fields', inputs.map((each) => field(each.name, each))),
    h('div.actions', checkbox('Show keys', { onchange: reveal }), button('Rotate', rotate, { icon: 'refresh' }), submit('Save')));

  async function load() {
    const { keys } = await resource.keys();
    inputs.forEach((each, i) => { each.value = each.defaultValue = fromHeader(keys[i]); });
  }

  async function store(keys, message) {
    await resource.setKeys(keys);
    await load();
    toast(message);
  }

  /** A key that was not edited is not sent, in case someone else has changed it since. */
  function save() {
    return store(inputs.map((each) => (each.value === each.defaultValue ? undefined : toHeader(each.value.trim()))), 'Keys saved');
  }

  async function rotate() {
    const { keys: [first, second] } = await resource.keys();
    const action = () => store([randomKey(), first || undefined], 'Keys rotated');
    if (!first || !second) await action();
    else ask({ title: 'Rotate the keys?', verb: 'Rotate', action }, h('p', 'The second key will be dropped, and what was signed with it will stop working.'));
  }

  load().then(() => fill(content, editor), (error) => fill(content, problem(error)));
  const isIgnored = resource.parent && !resource.session.site.honoursContainerKeys;
  return h('section.group.stack', { 'aria-label': `${resource.kind} keys` },
    h('h3', `${resource.kind} `, h('span.name', resource.name)),
    isIgnored && h('p.hint', 'This cluster stores a container’s keys, but honours only the account’s.'),
    content);
}
