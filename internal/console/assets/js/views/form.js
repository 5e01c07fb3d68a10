import { send } from '../api/http.js';
import { signForm } from '../api/signing.js';
import { count, parseBytes } from '../format.js';
import { button, copyButton, field, form, input, submit } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { save } from '../ui/files.js';
import { openSigner } from './signer.js';

/** Opens the dialog that makes an upload form for a folder. It calls onUpload when the form has been tried. */
export function openForm(container, folder, onUpload) {
  const fields = [
    field('Prefix for names', input('prefix', { placeholder: 'None' })),
    field('Largest file', input('size', { value: '100 MiB' })),
    field('Most files', input('count', { value: 10, inputmode: 'numeric' })),
    field('Then redirect to', input('redirect', { placeholder: 'Nowhere', inputmode: 'url' })),
  ];

  function sign(signer, values) {
    if (!/^\s*0*[1-9]\d{0,8}\s*$/.test(values.count)) throw new Error(`“${values.count}” is not a number of files, from 1 up.`);
    const signed = signForm(signer, container, {
      prefix: folder + values.prefix, redirect: values.redirect.trim(), maxFileSize: parseBytes(values.size), maxFileCount: Number(values.count),
    });
    const source = h('pre.source', { tabindex: 0 }, signed.html);
    const page = `<!doctype html>\n<meta charset="utf-8">\n<title>Upload</title>\n${signed.html}\n`;
    const saveButton = button('Save as a page', () => save(new Blob([page]), 'upload.html'), { icon: 'download' });
    return { text: signed.text, result: [h('header', h('h3', 'Form'), saveButton, copyButton(source)), source, trial(container.session.site, signed, onUpload)] };
  }

  openSigner({ title: 'Make an upload form', container, subject: `${container.name}/${folder}`, filter: 'formpost', fields, sign });
}

/** Posts what the form would, with no token. Submitting the form itself would leave the page. */
function trial(site, { path, fields }, onUpload) {
  const picker = h('input', { type: 'file', multiple: true, required: true, 'aria-label': 'Files to try the form with' });
  const outcome = h('p.hint', { role: 'status' });

  async function post() {
    const body = new FormData();
    for (const [name, value] of fields) body.append(name, value);
    for (const file of picker.files) body.append('file', file);
    fill(outcome);
    const { ok } = await send('POST', site.pathPrefix + path, { body }).finally(onUpload);
    fill(outcome, ok ? `The form stored ${count(picker.files.length, 'file')}.` : 'The server answered with the redirect, which a browser would now follow.');
  }

  return form(post, h('div.inline', picker, submit('Try the form', 'plain')), outcome);
}
