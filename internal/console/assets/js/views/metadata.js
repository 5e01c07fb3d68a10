import { serverTime } from '../api/http.js';
import { changeObject, ownHeaders } from '../api/objects.js';
import { parseMoment, time } from '../format.js';
import { button, form, submit } from '../ui/controls.js';
import { openDialog } from '../ui/dialog.js';
import { h } from '../ui/dom.js';
import { section } from '../ui/page.js';
import { caution } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { changesOf, metadataTable, prose, setting } from './editor.js';

/** Opens the dialog that edits an object's type, expiry and metadata. It calls onSave once they have changed. */
export async function openMetadata(object, journal, onSave) {
  const headers = await ownHeaders(object);
  const unsendable = await warnOfUnsendable(journal, headers);
  const isLink = headers.has('X-Symlink-Target');
  // A manifest that is read as one has the type of JSON, and not its object's.
  if (headers.has('X-Static-Large-Object')) {
    await object.send('HEAD').then((joined) => headers.set('Content-Type', joined.headers.get('Content-Type')), () => headers.delete('Content-Type'));
  }
  const opened = Date.now();
  const now = () => serverTime({ headers }) + Math.round((Date.now() - opened) / 1000);

  const fields = [
    { header: 'Content-Type', label: 'Type', meaning: 'What a download says the object is.', unset: 'Unchanged' },
    {
      header: 'X-Delete-At', label: 'Expiry', unset: 'Never', show: (at) => time(new Date(at * 1000)), parse: (text) => parseMoment(text, now()),
      meaning: 'When Swift deletes it: a time in UTC, or one from now such as `7d`.',
    },
    { header: 'Content-Disposition', label: 'Disposition', meaning: '`attachment; filename="a.pdf"` makes a browser save it.' },
    { header: 'Cache-Control', label: 'Caching', meaning: '`max-age=3600` lets a browser keep it for an hour.' },
  ].map((each) => setting(headers, each));
  const items = metadataTable(headers, 'X-Object-Meta-');

  async function save() {
    const changes = changesOf([...fields, items]);
    if (Object.keys(changes).length > 0) {
      await changeObject(object, changes);
      toast('Metadata saved');
      onSave();
    }
    dialog.close();
  }

  const dialog = openDialog('Edit metadata', 'wide',
    h('p.subject.name', `${object.parent.name}/${object.name}`),
    isLink && h('p.hint', 'This changes the symlink, and not its target.'),
    form(save,
      h('div.fields.two', fields.map((part) => part.element)),
      section('Metadata',
        h('p.hint', prose('Each item is the header `X-Object-Meta-NAME`.')),
        items.element),
      unsendable,
      h('footer', button('Cancel', () => dialog.close()), submit('Save'))));
  dialog.querySelector('input').focus();
}

/** A browser neither shows nor sends a header whose name is not ASCII, so a POST from here drops it. The journal has it, though. */
async function warnOfUnsendable(journal, headers) {
  const request = await journal?.find(headers);
  if (!request) return h('p.hint', 'A browser cannot see a name that is not ASCII, so saving drops any such item.');
  const names = Object.keys(request.response_headers).filter((name) => /[^!-~]/.test(name));
  return names.length > 0 && caution(`Saving drops ${names.join(', ')}, because a browser cannot send a name that is not ASCII.`);
}
