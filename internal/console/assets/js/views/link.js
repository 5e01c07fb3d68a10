import { signLink } from '../api/signing.js';
import { copyButton, field, input, select } from '../ui/controls.js';
import { h } from '../ui/dom.js';
import { openSigner } from './signer.js';

/** Opens the dialog that makes a temp URL: for an object or, to upload one, for a name in a folder. */
export function openLink(container, { object, folder }) {
  const usual = object ? 'GET' : 'PUT';
  const methods = container.session.site.cluster.tempurl.methods.toSorted((a, b) => (b === usual) - (a === usual));
  const fields = [
    !object && field('Object name', input('name', { value: 'upload.bin' })),
    field('Method', select('method', methods)),
    field('Download as', input('filename', { placeholder: 'The object’s name' })),
  ];

  function sign(signer, { name, method, filename }) {
    if (!method) throw new Error('This server allows links for no method.');
    if (name === '') throw new Error('Give the object a name.');
    const { text, url } = signLink(signer, object ?? container.child(folder + name), { method, filename: filename.trim() });
    const link = h('pre.url', url);
    return { text, result: [h('header', h('h3', 'Link'), copyButton(link)), link] };
  }

  const subject = `${container.name}/${object?.name ?? folder}`;
  openSigner({ title: object ? 'Make a link' : 'Make an upload link', container, subject, filter: 'tempurl', fields, sign });
}
