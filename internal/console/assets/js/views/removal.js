import { deleteObject, largeKind, ownHeaders, unquote } from '../api/objects.js';
import { count, number } from '../format.js';
import { checkbox } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { fill, h } from '../ui/dom.js';
import { toast } from '../ui/toast.js';

/** How many names the question spells out. */
const named = 5;

/**
 * Asks, and then deletes objects of one container, which has these versions if it keeps any.
 * It calls done(deleted) after each try, even one that stopped at a failure.
 */
export async function askToDelete(objects, versions, done) {
  const isOne = objects.length === 1;
  const left = [...objects];
  const progress = h('p.hint', { role: 'status' });

  async function action({ segments }) {
    const deleted = [];
    try {
      while (left.length > 0 && progress.isConnected) { // Closing the dialog stops it.
        await deleteObject(left[0], { withSegments: Boolean(segments) }).catch((error) => {
          throw isOne ? error : new Error(`Stopped at ${left[0].name}. ${error.message}`);
        });
        deleted.push(left.shift());
        fill(progress, !isOne && `${number(objects.length - left.length)} of ${number(objects.length)} deleted`);
      }
      toast(isOne ? 'Object deleted' : `${count(objects.length - left.length, 'object')} deleted`);
    } finally {
      done(deleted);
    }
  }

  ask({ title: isOne ? 'Delete this object?' : `Delete ${count(objects.length, 'object')}?`, verb: 'Delete', action },
    h('div.subject', objects.slice(0, named).map(({ name }) => h('p.name', name)), objects.length > named && h('p.hint', `and ${number(objects.length - named)} more`)),
    h('p', versions?.onDelete ?? 'This cannot be undone.'),
    await segmentChoice(objects, versions),
    progress);
}

/** One object is looked at first. Of several, any may be large: a listing does not always tell. */
async function segmentChoice([object, ...others], versions) {
  const offer = (label, ...hint) => h('div', checkbox(label, { name: 'segments' }), h('p.hint', hint, versions && ' No version can be read without its segments.'));
  if (others.length > 0) return offer('Delete large objects’ segments too', 'A large object’s segments otherwise stay, and take up room.');
  const headers = await ownHeaders(object).catch(() => new Headers()); // A user may be able to delete, and not to read.
  if (!largeKind(headers)) return null;
  return offer('Delete its segments too', largeKind(headers) === 'static'
    ? 'They are the objects that its manifest lists, and otherwise stay.'
    : ['They are all the objects whose paths start with ', h('code.name', unquote(headers.get('X-Object-Manifest'))), ', and otherwise stay.']);
}
