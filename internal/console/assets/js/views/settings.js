import { Resource } from '../api/resource.js';
import { count, size } from '../format.js';
import { form, submit } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { breadcrumbs, pageHeader } from '../ui/page.js';
import { loading, state } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { changesOf, prose } from './editor.js';
import { groupsOf } from './groups.js';
import { trail } from './trail.js';

/** The settings of an account or a container, in groups that are each saved on their own. */
export function settingsPage({ session, route, signal }) {
  const account = Resource.account(session, route.account);
  const resource = route.container ? account.child(route.container) : account;
  const [summary, content] = [h('span'), h('div.stack', loading())];

  resource.send('HEAD', { signal }).then(({ headers }) => {
    const total = (what) => headers.get(`X-${resource.kind}-${what}`);
    const policy = headers.get('X-Storage-Policy');
    fill(summary, `${resource.kind} · ${count(total('Object-Count'), 'object')} · ${size(total('Bytes-Used'))}`, policy && ` · storage policy ${policy}`);
    fill(content, groupsOf(resource).map((group) => groupCard(resource, group, headers)));
  }).catch((error) => fill(content, h('div.card', state('alert', 'Could not read the settings', error.message))));

  return {
    title: `Settings of ${resource.name}`,
    element: h('div.page.flowing', breadcrumbs(trail(resource)), pageHeader('Settings', summary), content),
  };
}

function groupCard(resource, group, firstHeaders) {
  const editor = h('div');

  function show(headers) {
    const parts = group.parts(headers);
    const saveButton = Object.assign(submit('Save', 'plain'), { ariaLabel: `Save ${group.title}` });
    fill(editor, form(() => save(parts), parts.map((part) => part.element), h('div.actions', saveButton)));
    saveButton.hidden = !editor.querySelector('input:enabled, select, button[type=button]');
    return saveButton;
  }

  async function save(parts) {
    const headers = changesOf(parts);
    if (Object.keys(headers).length === 0) {
      toast('Nothing has changed');
      return;
    }
    for (const part of parts) await part.prepare?.();
    await resource.send('POST', { headers });
    show((await resource.send('HEAD')).headers).focus(); // Swift tidies some values.
    toast(`${group.title} saved`);
  }

  show(firstHeaders);
  return h('section.card.settings', { 'aria-label': group.title }, h('div', h('h2', group.title), h('p.hint', prose(group.intro))), editor);
}
